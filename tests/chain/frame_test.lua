local t = require "support"

local link = im.link { k = 3, mod = "qpsk" }

t.test("the stages run in order, forward and back", function()
  local frame, seen = link:frame { snr = 5 }, {}
  t.equal({ frame.stage, frame.done }, { "start", false })
  repeat
    seen[#seen + 1] = frame:step().stage
  until frame.errors
  t.equal(
    table.concat(seen, " "),
    "bits map interleave ifft prefix channel noise unprefix fft deinterleave detect demap"
  )
  local errors = frame.errors
  t.equal(frame:back(3).stage, "fft")
  t.fails(function() return frame.y end, '"deinterleave"', '"fft"')
  t.equal(frame:run().errors, errors)
  t.fails(function() frame:run("ift") end, 'did you mean "ifft"')
  t.contains(
    table.concat(link:with { code = "conv-1/2", estimator = "ls" }:frame { snr = 5 }.stages, " "),
    "bits encode map",
    "fft estimate",
    "demap decode"
  )
end)

t.test("the transmitter follows the conventions", function()
  local frame = link:with { used = 400 }:frame { snr = 5 }:run("prefix")
  local bits = frame.bits[2][7]
  for k, n in ipairs(link.table[2 * bits[1] + bits[2] + 1]) do
    t.equal(frame.x[2][7][n], link.points[2 * bits[2 * k + 1] + bits[2 * k + 2] + 1])
    t.equal(frame.subcarriers[2][56 + (n - 1) * 100 + 7], frame.x[2][7][n])
  end
  t.equal(frame.subcarriers[1][56]:abs() + frame.subcarriers[1][457]:abs(), 0)
  t.equal(frame.sent[1][1], frame.samples[1][512 - 35])
  t.near(im.fft(frame.samples[1])[1], frame.subcarriers[1][257] * math.sqrt(512 * 4 / 3), 1e-10)
end)

t.test("noiseless round trips over random legal links", function()
  local tried = 0
  while tried < 150 do
    local n, scheme =
      t.pick { 1, 2, 3, 4, 5, 8, 13, 32, 64 },
      t.pick { "ofdm-im", "ofdm-im", "ofdm-im", "vblast", "alamouti" }
    local tx, used = scheme == "alamouti" and 2 or t.pick { 1, 2, 3, 5 }, n * math.random(1, 20)
    local ok, random = pcall(im.link, {
      scheme = scheme,
      tx = tx,
      rx = tx + math.random(0, 2),
      used = used,
      n = scheme == "ofdm-im" and n or nil,
      k = scheme == "ofdm-im" and math.random(n) or nil,
      nfft = used + math.random(0, 9),
      mod = t.pick { "bpsk", "qpsk", "8psk", "16qam", "32qam", "128qam", "1024qam" },
      interleave = t.pick { true, false },
      detector = t.pick { "mmse", "mmse-llr", "mmse-llr-osic", "zf" },
      channel = t.pick { "rayleigh", "iid", "eva", "epa-paper" },
      estimator = t.pick { "perfect", "perfect", "ls", "lmmse" },
      code = t.pick { "none", "none", "conv-1/2", "conv-3/4" },
      symbols = 2,
    })
    if ok then
      tried = tried + 1
      t.equal(random:frame { snr = 200, index = tried }:run().errors, 0, random)
      t.equal(im.sweep { random, snr = 200, frames = 2 }[1][1].errors, 0, random)
    end
  end
end)

t.test("frame `index` is the frame that a sweep simulates", function()
  local errors = 0
  for index = 1, 12 do
    errors = errors + link:frame { snr = 8, seed = 7, index = index }:run().errors
  end
  t.equal(im.sweep { link, snr = 8, seed = 7, frames = 12 }[1][1].errors, errors)
end)

t.test("a point's failing frames fail, and the frames between do not", function()
  local point = im.sweep { link, snr = 33, seed = 3 }[1][1]
  local frame = link:frame { snr = 33, seed = 3, index = point.failing[1] }
  assert(point:frame().errors > 0)
  t.equal(frame:next_error().index, point:frame(2).index)
  for index = 1, point.failing[2] - 1 do
    t.equal(
      link:frame { snr = 33, seed = 3, index = index }:run().errors > 0,
      index == point.failing[1]
    )
  end
end)

t.test("a new SNR or detector keeps the draws", function()
  local frame = link:frame { snr = 0 }:run()
  local bits, response, noise = frame.bits, frame.response, frame.noise
  frame:set { snr = 20, detector = "ml" }
  t.equal({ frame.stage, frame.link.detector }, { "demap", "ml" })
  assert(frame.bits == bits and frame.response == response)
  t.near(frame.noise, noise / 10, 1e-12)
end)

t.test("overwritten signals reach the later stages, and draws stay overwritten", function()
  local frame = link:frame { snr = 0 }:run()
  local errors = frame.errors
  frame.noise = 0
  frame.bits = 1
  frame.snr = 40
  t.equal(
    { frame.errors, frame.decided_bits:sum(), frame.noise:norm() },
    { 0, link.bits_per_frame, 0 }
  )
  local identity = im.zeros(512, 2, 2)
  for k = 1, 512 do
    identity[k] = im.eye(2)
  end
  frame.response = identity
  t.near(frame.spectrum, frame.subcarriers, 1e-12)
  frame.y = -frame.y
  t.equal(frame.symbol_errors, link.bits_per_frame * 6 // 8)
  frame:set { snr = 0, bits = false, noise = false, response = false }
  t.equal(frame.errors, errors)
end)

t.test("every signal that a later stage reads can be overwritten", function()
  local coded = link:with { code = "conv-1/2", estimator = "ls", nfft = 32, symbols = 1 }
  for name in
    (
      "message bits x subcarriers samples sent taps response faded "
      .. "noise received stripped spectrum csi y h bit_llr"
    ):gmatch("%S+")
  do
    local frame = coded:frame { snr = 30 }:run()
    local before, is_bits = frame.decoded, name == "message" or name == "bits"
    frame[name] = is_bits and 1 - frame[name]
      or name == "bit_llr" and -frame[name]
      or name == "noise" and 1e3 * frame.noise
      or 0
    assert(frame.decoded ~= before, name)
  end
end)

t.test("a bad change says why, and changes nothing", function()
  local frame = link:frame { snr = 5 }:run()
  local errors = frame.errors
  t.fails(
    function() frame:set { snr = 30, noise = im.zeros(2, 5) } end,
    "noise is 2 x 5",
    "[r][k]",
    "2 x 512"
  )
  t.fails(function() frame.bits = 2 end, "bits are 0 or 1")
  t.fails(function() frame.noise[1][1] = 0 end, "read-only")
  t.fails(function() return frame.x[3] end, "index = 3", "1 to 2")
  t.fails(function() frame:explain(1, 129) end, "subblock = 129", "1 to 128")
  t.equal({ frame.snr, frame.errors }, { 5, errors })
end)

t.test("inspect shows each detector's working", function()
  local frame = link:frame { snr = 5 }:run()
  local inside = frame:inspect(9)
  local h = inside.h[2]
  t.near(
    inside.filter[2],
    im.solve(h:adjoint() * h + im.eye(2) * frame.n0 * 4 / 3, h:adjoint()),
    1e-12
  )
  t.near(inside.pattern_sums[2][3], inside.llr[2][1] + inside.llr[2][3] + inside.llr[2][4], 1e-12)
  inside = frame:set { detector = "mmse-llr-osic" }:inspect(9)
  local first = inside.order[1]
  t.near(inside.residual[1][2], inside.y[2] - h:column(first) * frame.decided[first][9][2], 1e-12)
  t.near(frame:set { detector = "near-ml" }:inspect(9).posterior[1][4]:sum(), 1, 1e-12)
  inside = frame:set { detector = "ml" }:inspect(9)
  t.equal(inside.candidates[1][2], frame.decided_bits[2][9])
  assert(inside.metrics[1] < inside.metrics[2])
end)

t.test("explain takes the first error, and tells index from symbol", function()
  local frame =
    im.link { tx = 1, rx = 1, channel = "awgn", nfft = 8 }:frame { snr = 20 }:set { bits = 0 }:run()
  t.contains(frame:explain(), "right, as is the whole frame", "runner-up")
  local y = frame.y:copy()
  y[2] = { { 1 }, { 0 }, { 0.25 }, { 0.5 } }
  t.contains(
    frame:set { y = y }:explain(),
    "antenna 1, subblock 2",
    "wrong index",
    "active {1,3}",
    "active {1,4}",
    ("margin %.3g"):format(2 * 0.25 / frame.n0)
  )
  y[2] = { { 1 }, { 0 }, { -1 }, { 0 } }
  t.contains(frame:set { y = y }:explain(), "wrong symbol, 1 bit error", "bit 4 was sent as 0")
  t.contains(frame:set { detector = "ml" }:explain(), "beats the second by")
end)

t.test("the bare words hold one frame", function()
  local output =
    t.run [[set{tx=4, rx=4, k=3, mod="qpsk", snr=12} step(2) back() set{snr=0} run() explain()
    print(current.frame.snr, current.frame.stage) set{code="conv-1/2"} print(current.frame.stage)]]
  t.contains(
    output,
    "7.47 bit/s/Hz",
    "stage 2 of 12: map",
    "4x128x4",
    "power 0.75",
    "bits wrong",
    "0\tdemap",
    "\ndecode"
  )
end)
