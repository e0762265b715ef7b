"""Calls of NumPy's functions, as text. `a` is 3 × 4, `s` is 4 × 4, and `v` and `w` have 4 entries.

Capitals are plain arrays of those shapes. autograd cannot do the calls after a line of dashes.
"""

import numpy as np
from scipy import sparse, special

ENTRYWISE = """
a + v; a - A; V * a; a / w; 2 / a; -a; a ** 3; a ** -2; a ** 0.5; 2.0 ** a; a ** v; v ** V
a % 0.3; a * v[0]; v[1] - a; abs(a - 1); np.square(a); np.reciprocal(a); np.power(a, w)
np.exp(a); np.expm1(a); np.exp2(a); np.log(a); np.log1p(a); np.log2(a); np.log10(a); np.sqrt(a)
np.sin(a); np.cos(a); np.tan(a); np.arcsin(a / 2); np.arccos(a / 2); np.arctan(a); np.arctan2(a, v)
np.sinh(a); np.cosh(a); np.tanh(a); np.arcsinh(a); np.arccosh(1 + a); np.arctanh(a / 2)
np.sinc(a); np.deg2rad(a); np.rad2deg(a); np.logaddexp(a, v); np.logaddexp2(a, V); np.hypot(a, v)
np.fabs(a - 1); np.sign(a - 1) * a; np.floor(3 * a) * a; np.nan_to_num(a)
np.real(np.exp(1j * a)); np.imag(np.exp(1j * a) / (v + 1j)); np.angle(a + 1j * v); abs(a + 1j * v)
np.imag(np.conj(np.exp(1j * a)) * (v + 2j))
---
np.cbrt(a - 1); a // 0.3 * a; np.trunc(3 * a - 2) * a; np.round(a, 1) * a; np.fmod(a - 1, 0.3)
np.heaviside(a - 1, 0.5) * a; np.copysign(a, v - 1); np.divmod(a, 0.3)[1]; np.polyval(v, a)
+a; np.polyval(V, a); np.polyval(v, A); np.add.outer(v, w); np.multiply.outer(V, a)
special.erf(a); special.gamma(a); special.jv(1, a); special.psi(a)
"""
MOVING = """
a[1]; a[-1, 2]; a[:, 1:3]; a[::-1, ::2]; a[..., None]; a[[0, 0, 2]]; a[[0, 2], [1, 1]]; a[A > 1]
a[1:, [3, 0]]; a[a > 1]; a.T; a.reshape(2, -1); a.ravel(); a.flatten(); np.swapaxes(a, 0, 1)
np.moveaxis(a[None], 0, 2); np.expand_dims(a, 1); np.squeeze(a[:1]); np.flipud(a); np.fliplr(a)
np.rot90(a); np.roll(a, 2); np.roll(a, 1, 1); np.repeat(a, 2, 0); np.tile(v, (2, 2)); np.diag(v)
np.diag(s); np.tril(a); np.triu(a, 1); np.concatenate([a, A, s]); np.stack([v, V, w], 1)
np.hstack([v, V]); np.vstack([a, v]); np.column_stack([v, w]); np.append(v, a); np.atleast_2d(v)
np.split(a, 2, 1)[1]; np.array_split(v, 3)[0]; np.pad(a, 1, "constant"); np.sort(v)
np.where(a > 1, a, a * v); np.where(A > 1, a, 0); np.maximum(a, v); np.minimum(a, 1); np.fmax(a, V)
np.clip(a, 0.8, 1.2); np.select([A > 1.2, A > 0.8], [a, a * a], 3)
---
a.T.ravel(); np.ravel(a, "F"); a.T.reshape(2, 6)[1]; a[1:][:, ::-1][0]; np.flip(a); np.diag(a, 1)
np.diagonal(a, 1); np.broadcast_to(v, (2, 4)); np.take(a, [1, 1, 7]); np.delete(a, 1, 1)
np.take_along_axis(a, np.argsort(a, 1), 1); np.sort(a, 0); np.sort(a, None); np.insert(v, 1, w[0])
np.hstack([v[0], w, 2]); np.dstack([a, A]); np.block([[s, s.T], [a, A]]); np.resize(v, 7)
np.pad(v, 2, "reflect"); np.pad(v, (0, 2), constant_values=w[0]); np.meshgrid(v, w)[1]
np.choose([0, 1, 1, 0], [v, w]); np.compress([True, False, True], a, 0); np.fft.fftshift(a)
np.lib.stride_tricks.sliding_window_view(v, 2); np.clip(a, v - 0.2, 1.2); np.copy(a)
np.piecewise(a, [a > 1], [np.log, np.square]); np.zeros_like(a) + v; np.ones_like(v) * a
np.concatenate([v, w], dtype=v.dtype); np.piecewise(v, [V > 1], [lambda x: x / x.sum(), 2])
np.full_like(v, w[0]); np.partition(v, 1)[1]; np.where(a > 1, a, v)
"""
REDUCING = """
np.sum(a); a.sum(0); np.sum(a, -1, keepdims=True); np.sum(a, (0, 1)); np.mean(a); a.mean(axis=1)
np.prod(a); np.prod(a, 0); np.max(a); a.min(axis=1); np.var(a); np.std(a, 0, ddof=1); np.trace(s)
np.cumsum(a); np.cumsum(a, 0); np.diff(a); np.diff(a, 2, 0); sum(v); np.gradient(v)
---
np.cumprod(a, 1); np.ptp(a, 0); np.median(a); np.quantile(a, [0.3, 0.9], 1); np.percentile(v, 40)
np.average(a, 1, w); np.average(A, 1, w); np.cov(a); np.corrcoef(v, w); np.trace(a, 1); max(v)
np.add.reduce(a); np.multiply.reduce(a, 1); np.maximum.reduce(a); np.add.accumulate(a)
np.logaddexp.reduce(a, 1); np.diff(v, prepend=0); np.ediff1d(a); np.trapezoid(a, w); np.nansum(a)
np.trapezoid(v, dx=0.1); np.gradient(a, 0.5)[0]; np.gradient(a, np.cumsum(w), axis=1, edge_order=2)
np.interp(a, np.sort(V), w); np.interp(A, np.sort(v), w); np.interp(v[0], [0, 1, 2], [0, 1, 4])
np.sum(a, where=A > 1); np.mean(a, 1, where=A > 0.7); np.sum(a, dtype=float); np.max(v[0])
np.nansum(a + GAPS); np.nanmean(a + GAPS, 1); np.nanmax(a + GAPS, 1); np.average(a, np.int64(1), w)
np.bincount([0, 3, 0, 1], v); np.sum(v @ w); np.mean(v[0]); np.median(v[1]); np.add.reduce(v[0])
np.linspace(v[0], 3, 5); np.vander(v); np.polyder(v); np.polyint(v); np.apply_along_axis(sum, 0, a)
np.polynomial.polynomial.polyval(a, w); np.polynomial.chebyshev.chebval(v, V); np.unwrap(5 * v)
"""
MULTIPLYING = """
a @ v; A @ v; a @ V; v @ s; v @ w; a @ s; S @ s; np.dot(a, s); np.dot(v, 2.0); np.inner(a, s)
np.stack([s, S]) @ v; a @ np.stack([s, s.T]); np.outer(v, w); np.kron(a, s); np.cross(v[:3], w[1:])
np.tensordot(a, s, 1); np.tensordot(a, a, ([0], [0])); np.tensordot(s, s)
np.einsum("ij,j->i", a, v); np.einsum("ij,jk,k", a, S, w); np.einsum("ij->ji", a)
np.einsum("...j,...j->...", a, a); np.einsum("i,j->ij", v, w); np.einsum("ij,ij", a, A)
np.real(np.fft.fft(v)); np.imag(np.fft.ifft(a, axis=0)); abs(np.fft.rfft(a)); abs(np.fft.fft2(a))
np.fft.irfft(np.fft.rfft(v) * np.fft.rfft(w))
---
np.einsum("ii", s); np.einsum("ii->i", s); np.einsum("ij->", a); np.vdot(a, a); np.vecdot(a, v)
np.dot(a, np.stack([s, S])); np.linalg.multi_dot([a, s, v]); a.dot(v); np.polymul(v, w)
np.convolve(v, w); np.convolve(a.ravel(), V, "same"); np.convolve(V[:2], v, "valid")
np.correlate(v, w[:2], "full"); np.correlate(w[:2], v, "same"); np.correlate(v, w)
SPARSE @ v; SPARSE @ s; v[:3] @ SPARSE; a.T @ SPARSE; sparse.csc_matrix(SPARSE) * v; SPARSE.dot(v)
np.real(np.fft.fft(v, 7, norm="ortho")); np.fft.irfftn(np.fft.rfftn(a) * V[:3], a.shape, (0, 1))
np.convolve(v, w, 1); sparse.coo_array(V) @ s; np.tensordot(v[0], w, 0)
np.fft.hfft(v + 1j * w); np.imag(np.fft.ihfft(v)); np.real(np.fft.ifft2(a, (2, 5), norm="forward"))
"""
LINEAR_ALGEBRA = """
la.solve(s, v); la.solve(S, a.T); la.solve(s, V); la.inv(s); la.det(s); la.det(s[:3, :3])
la.slogdet(s)[1]; la.cholesky(s @ s.T); la.pinv(a); la.pinv(a.T); la.inv(np.stack([s, s.T]))
la.eigh(s + s.T)[0]; la.eigh(s + s.T)[1]; la.svd(a, compute_uv=False); la.norm(v); la.norm(v, 3)
la.svd(a, full_matrices=False)[0]; la.svd(a.T, full_matrices=False)[2]; la.norm(a, axis=1)
la.norm(a, "nuc"); np.real(la.eig(s)[0]); la.det(np.stack([s, s @ S]))
---
la.eigvalsh(s); la.eigvalsh(s, "U"); la.eigvalsh(s + 1j * s.T); abs(la.eigh(s + 1j * s.T)[1])
np.imag(la.eigvals(s - 2 * s.T + np.diag(v))); abs(la.eig(s - s.T + np.diag(v))[1]); la.qr(a)[0]
la.qr(a.T)[1]; la.qr(a.T, "r"); la.qr(a.T)[0]; la.norm(a, 2); la.norm(a, 1); la.norm(v, np.inf)
la.cond(s); la.matrix_power(s, 3); la.matrix_power(s, -2); la.lstsq(a.T, w)[0]; la.svdvals(s)
np.polyfit(v, w, 2); abs(la.det(s + 1j * s.T)); np.imag(la.solve(s + 1j * s.T, v))
la.slogdet(s + 1j * s.T)[1]; np.imag(la.slogdet(s + 1j * s.T)[0]); la.eigvalsh(np.stack([s, s.T]))
np.imag(la.cholesky((s + 1j * s.T) @ (s.T - 1j * s))); la.cholesky(s @ s.T, upper=True)
expm(s / 4); sqrtm(s); logm(s); np.imag(expm(1j * s))
"""

_random = np.random.default_rng(12)
POINT, DIRECTION, _PLAIN = (_random.uniform(0.5, 1.5, 36) for _ in range(3))


def _parts(x):
    return x[:12].reshape(3, 4), x[12:28].reshape(4, 4) + 3 * np.eye(4), x[28:32], x[32:]


_NAMES = dict(zip("ASVW", _parts(_PLAIN), strict=True), sparse=sparse, special=special)
_NAMES["GAPS"] = np.array([0, np.nan, 0, 0])
_NAMES["SPARSE"] = sparse.csr_array(np.where(_NAMES["A"] > 1, _NAMES["A"], 0))


def listed(*tables, with_autograd=False):
    tables = [table.split("---")[0] if with_autograd else table for table in tables]
    lines = [line for table in tables for line in table.splitlines() if line.strip("-")]
    return [call for line in lines for call in line.split("; ")]


def function_of(call, numpy=np, **names):
    """Of a vector like POINT."""
    known = {"np": numpy, "la": numpy.linalg, **_NAMES, **names}
    return lambda x: eval(call, {**known, **dict(zip("asvw", _parts(x), strict=True))})
