"""What the columns of price files are called, in many languages."""

import enum
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from .._input.date_column import may_name_dates
from .._input.spellings import fold


class Role(enum.Enum):
    """What a column holds."""

    ADJUSTED = "adjusted close"
    CLOSE = "close"
    OPEN = "open"
    HIGH = "high"
    LOW = "low"
    DIVISOR = "factor that divides prices to adjust them"
    MULTIPLIER = "factor that multiplies prices to adjust them"
    OTHER = "no price of the period"


# Names are compared by their letters, so "4. Close/Last" is "closelast". Within a role
# they stand in order of preference.
_NAMES = {
    Role.ADJUSTED: "adjusted 終値調整値 totalreturnindex totreturnindexgrossdvds",
    Role.CLOSE: """
        close closelast closeprice closingprice price last pxlast settle
        closing lastprice priceclose pxclose closevalue officialclose settlement settleprice
        settlementprice pxsettle trdprc lasttradedprice ltp prc dlyclose dlyprc prccd prccm
        schluss schlusskurs zuletzt letzter kurs clôture fermeture dernier cours cierre
        último última precio fechamento preço cotação chiusura prezzo slot slotkoers laatste koers
        zamknięcie ostatnio stängning stängningskurs slutkurs sluttkurs senaste kapanis şimdi fiyat
        terakhir закрытие ценазакрытия цена 收盘 收盘价 收盤 收盤價 終値 종가
        nav netassetvalue navpershare 单位净值 基準価額 mid midprice pxmid bid bidprice pxbid
        obsvalue value c
    """,
    Role.OPEN: """
        open openprice openingprice opening priceopen pxopen openprc dlyopen prcod eröffnung
        eroeffnung eröffnungskurs eröffn erster ouverture ouv apertura abertura otwarcie öppning
        acilis pembukaan открытие откр 开盘 开盘价 開盤 開盤價 始値 시가 o
    """,
    Role.HIGH: """
        high highprice pricehigh pxhigh dayhigh askhi dlyhigh prchd hoch tageshoch höchstkurs haut
        plushaut máximo máxima massimo hoog hoogste najwyższy högsta yüksek tertinggi максимум макс
        高 最高 最高价 最高價 高値 고가 max h
    """,
    Role.LOW: """
        low lowprice pricelow pxlow daylow bidlo dlylow prcld tief tagestief tiefstkurs bas plusbas
        mínimo mínima laag laagste najniższy lägsta düşük terendah минимум мин
        低 最低 最低价 最低價 安値 저가 min l
    """,
    Role.DIVISOR: "cfacpr ajexdi ajexm dlycumfacpr",
    Role.MULTIPLIER: "adjfactor 复权因子",
    Role.OTHER: """
        volume vol change dividends pxvolume tickvol tickvolume totalvolume volumen volumi
        wolumen volym hacim umsatz stück stücke stuecke объем 交易量 成交量 成交额 成交金额 出来高
        거래량 turnover amount
        trades tradecount numberoftrades sharestraded openinterest openint shrout
        sharesoutstanding marketcap marketcapitalization marketcapitalisation marketvalue mktcap
        curmktcap marktkapitalisierung 总市值 流通市值 時価総額 시가총액 换手率
        chg net netchange pctchange pctchg percentchange changepercent var variation variação
        veränderung 涨跌额 涨跌幅 前日比 ret retx return returns dividend dividendamount stocksplits
        splitcoefficient splitratio capitalgains prevclose previousclose preclose vortag 前收盘
        昨收 vwap spread ask askprice pxask v
        totalnetassets netassets aum 純資産総額 exdividends distribution distributions 分配金
        dailyreturn dailyreturns logreturn logreturns simplereturn rendite rendement
    """,
}
# These are also tickers, or names that a series in a panel may have.
_DOUBTFUL = """
    value mid bid ask nav ltp slot kurs c o h l v max min bas ouv low open high vol net var ret
    chg spread dividend aum
"""
_BESIDE_A_CLOSE = ("open", "high", "low", "vol", "dividend", "ret", "chg", "net")
_DATE_NAMES = """
    dates data dato dia jour tag tarih tanggal päivämäärä дата время 時間 时间 年月日 날짜 일자
    datadate dlycaldt tradedate tradingday timeperiod dtyyyymmdd unix epoch gmttime localtime t
"""
_TIME_NAMES = "time zeit uhrzeit heure hora ora время 时间 時間 時刻"
# A lasting number comes before a ticker, which can change or pass to another company.
_ASSET_NAMES = """
    permno gvkey ticker symbol symbols tic ric isin cusip sedol tscode code security instrument
    asset stock id name pair 股票代码 证券代码 代码 コード 종목코드 тикер
"""
_UNDECOMPOSED = str.maketrans({"\N{LATIN SMALL LETTER DOTLESS I}": "i", "ß": "ss"})
_ADJUSTED = re.compile(
    r"(un|non.?)?(adjusted|adj|bereinigt(er)?|a[jg]+i?ust(ad[oa]|ee?|at[oa]))"
    r"|[前后不]?复权|調整後|调整后|分配金再投資|수정"
)
_UNADJUSTED = re.compile(r"(un|non.?)(adj|bereinigt|ajust)|不复权")
_UNITS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|（[^（）]*）")  # noqa: RUF001


@dataclass(frozen=True)
class Term:
    """A known name. Of two with one role, that with the lower `rank` is preferred."""

    word: str
    role: Role
    rank: int
    doubtful: bool

    @property
    def is_close(self) -> bool:
        """Whether it names a closing price, adjusted or not."""
        return self.role in (Role.ADJUSTED, Role.CLOSE)


def letters(name: Any) -> str:
    """A name in lower case, with nothing but its letters and without a unit in brackets."""
    return re.sub(r"[\W\d_]", "", fold(_UNITS.sub("", str(name)))).translate(_UNDECOMPOSED)


def _words(names: str) -> list[str]:
    return [letters(name) for name in names.split()]


_TERMS = {
    word: Term(word, role, rank, word in _DOUBTFUL.split())
    for role, names in _NAMES.items()
    for rank, word in enumerate(_words(names))
}
_DATE_WORDS = set(_words(_DATE_NAMES))
_TIME_WORDS = set(_words(_TIME_NAMES))
_ASSET_WORDS = _words(_ASSET_NAMES)


def term_of(name: Any) -> Term | None:
    """What a name says that its column holds, if it is a known one."""
    if not isinstance(name, str):
        return None
    term = _adjusted_term(name) or _TERMS.get(letters(name))
    if term is None:
        return None
    if len(term.word) == 1 and name.isascii() and len(name.strip()) > 1:  # "C1" is no close
        return None
    is_price = term.role is not Role.OTHER
    return _TERMS["change"] if is_price and "%" in name else term


def _adjusted_term(name: str) -> Term | None:
    """The term of a name such as "Schluss (bereinigt)" or "adjHigh"."""
    plain, marks = _ADJUSTED.subn(" ", fold(name))
    term = _TERMS.get(letters(plain)) if marks else None
    if term is None or len(term.word) == 1:
        return None
    if _UNADJUSTED.search(fold(name)):
        return term
    # An adjusted open, high or low is not needed: the quoted ones are scaled with the close.
    role = Role.ADJUSTED if term.is_close else Role.OTHER
    return Term(f"adjusted{term.word}", role, term.rank - len(_TERMS), doubtful=False)


@lru_cache(maxsize=1024)
def ticker_and_term(name: str) -> tuple[str, Term] | None:
    """The parts of a name such as "GSPC.Close" or "Adj Close_KO". The longest term counts."""
    name = re.sub(r"[()'\"]", "", name)
    readings = []
    for gap in re.finditer(r"[\s._:,|/-]+", name):
        before = name[: gap.start()]
        after = name[gap.end() :]
        for ticker, rest in ((before, after), (after, before)):
            term = term_of(rest)
            if ticker and term is not None and len(term.word) > 1:
                readings.append((ticker, term))
    # Of "0700.HK.Close" and "7203.Close", the digits belong to the ticker.
    return max(readings, key=lambda found: (len(found[1].word), len(found[0])), default=None)


def has_a_close_and_more(terms: list[Term]) -> bool:
    """Whether these are the fields of a download, and not the tickers of a panel."""
    has_a_close = any(term.is_close and not term.doubtful for term in terms)
    telling = {term.word for term in terms if not term.doubtful or term.word in _BESIDE_A_CLOSE}
    return has_a_close and len(telling) > 1


def names_dates(name: Any) -> bool:
    """Whether a column of this name is worth trying as dates, even if it holds numbers."""
    word = letters(name)
    return word in _DATE_WORDS or may_name_dates(name) or (bool(word) and may_name_dates(word))


def names_times(name: Any) -> bool:
    """Whether a column of this name may hold times of day."""
    return letters(name) in _TIME_WORDS


def asset_rank(name: Any) -> int | None:
    """For a column that names the asset of each row, its place in the order of preference."""
    word = letters(name)
    return _ASSET_WORDS.index(word) if word in _ASSET_WORDS else None


def is_known(name: Any) -> bool:
    """Whether this is any of the names above."""
    return term_of(name) is not None or letters(name) in _DATE_WORDS or names_dates(name)
