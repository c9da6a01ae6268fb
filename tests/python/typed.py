"""mypy checks this against the stubs. It also fails if a line with `ignore` is no error."""

import imlab as im

link: im.Link = im.link(tx=4, rx=4, lut=im.lut.paper(4, 2)).with_(scheme="vblast")
result: im.Result = im.sweep(link, link, snr=range(10))
mean: float = result[0].ber.mean()
frame: im.Frame = result[0][-1].frame().run("fft")
labels: list[str] = [curve.label for curve in result]

im.link(txx=4)  # type: ignore[call-arg]
frame.why  # type: ignore[attr-defined]
curve: im.Curve = im.sweep(link, snr=0)  # type: ignore[assignment]
