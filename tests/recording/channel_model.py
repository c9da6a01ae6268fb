"""GNU Radio's channel model, from file to file.

Usage: channel_model.py IN.cf32 OUT.cf32 NOISE CFO PPM SKIP TAP...

The noise is a variance over the input's mean power, and the offset is in turns a sample.
"""
import sys

import numpy as np
from gnuradio import blocks, channels, gr  # type: ignore

sent = np.fromfile(sys.argv[1], np.complex64)
noise, cfo, ppm, skip = map(float, sys.argv[3:7])
graph = gr.top_block()
graph.connect(
    blocks.vector_source_c(sent / np.sqrt(np.mean(abs(sent) ** 2)), True),
    channels.channel_model(noise**0.5, cfo, 1 + ppm / 1e6, [complex(t) for t in sys.argv[7:]], 1),
    blocks.skiphead(gr.sizeof_gr_complex, int(skip)),
    blocks.head(gr.sizeof_gr_complex, 2 * len(sent)),
    blocks.file_sink(gr.sizeof_gr_complex, sys.argv[2]),
)
graph.run()
