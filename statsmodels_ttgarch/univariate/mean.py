"""The mean models, in place of ``arch.univariate.mean``."""

from .._arch.models import ARX, HARX, LS, ARCHInMean, ConstantMean, MAMean, ZeroMean, arch_model

__all__ = ["ARX", "HARX", "LS", "ARCHInMean", "ConstantMean", "MAMean", "ZeroMean", "arch_model"]
