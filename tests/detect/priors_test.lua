-- Detectors and decoders with priors, against enumeration and closed forms.
local t = require "support"

local function bits_of(number, width)
  local bits = {}
  for bit = 1, width do
    bits[bit] = number >> (width - bit) & 1
  end
  return bits
end

local function priors_for(link, size) return size * t.gaussian(link.streams, link.p1 + link.p2).re end

--- Every block that a link can send, as x[t][n], in the order of its bits.
local function blocks_of(link)
  local width, blocks = link.streams * (link.p1 + link.p2), {}
  local frame = link:with { nfft = link.n, channel = "iid" }:frame { snr = 0 }:run("map")
  for number = 0, (1 << width) - 1 do
    frame.bits = im.array(bits_of(number, width)):reshape(link.streams, 1, link.p1 + link.p2)
    blocks[number] = frame.x:reshape(link.tx, link.n)
  end
  return blocks, width
end

local function distance(link, y, h, x)
  local sum = 0
  for n = 1, link.n do
    for r = 1, link.rx do
      local rest = y[n][r]
      for antenna = 1, link.tx do
        rest = rest - h[n][r][antenna] * x[antenna][n]
      end
      sum = sum + rest:abs2()
    end
  end
  return sum
end

t.test("ml has the extrinsic LLRs and the decisions of a sum over all blocks", function()
  for _, parameters in ipairs {
    { k = 3 },
    { n = 3, nfft = 48, k = 2, mod = "qpsk", lut = { { 1, 3 }, { 2, 3 } } },
    { scheme = "vblast", tx = 3, mod = "8psk" },
    { scheme = "gsm", tx = 4, mod = "qpsk" },
    { scheme = "dual-mode", n = 2, k = 1 },
  } do
    local link = im.link { detector = "ml" }:with(parameters)
    local y, h, prior =
      t.gaussian(link.n, link.rx), t.gaussian(link.n, link.rx, link.tx), priors_for(link, 4)
    local blocks, width = blocks_of(link)
    local flat, odds, best, most = prior:reshape(width), {}, nil, 0
    for number, x in pairs(blocks) do
      local bits = bits_of(number, width)
      local weight = math.exp(-distance(link, y, h, x) / 0.7 - flat:times(im.array(bits)):sum())
      for bit, value in ipairs(bits) do
        odds[2 * bit + value] = (odds[2 * bit + value] or 0) + weight
      end
      if weight > most then
        best, most = bits, weight
      end
    end
    for _, detector in ipairs { "ml", "ml-brute" } do
      local found = link
        :with { detector = detector }
        :detect { y = y, h = h, n0 = 0.7, soft = true, prior = prior }
      t.equal(table.concat(found.bits), table.concat(best), link.label)
      for bit, llr in ipairs(found.bit_llr:reshape(width)) do
        t.near(llr, math.log(odds[2 * bit] / odds[2 * bit + 1]) - flat[bit], 1e-9, link.label)
      end
    end
  end
end)

t.test("once the other antennas are known, every detector has the LLRs of one alone", function()
  local link = im.link { tx = 3, rx = 3, k = 3, mod = "16qam", nfft = 4, channel = "iid" }
  local frame = link:frame { snr = 2 }:run()
  local prior, y, h = (60 - 120 * frame.bits):reshape(3, 14):copy(), frame.y[1]:copy(), {}
  prior[1] = priors_for(link, 2)[1]
  for n = 1, 4 do
    h[n] = {}
    for r = 1, 3 do
      local row = frame.h[1][n][r]
      y[n][r], h[n][r] = y[n][r] - row[2] * frame.x[2][1][n] - row[3] * frame.x[3][1][n], { row[1] }
    end
  end
  local alone = link
    :with { tx = 1, detector = "ml-brute" }
    :detect { y = y, h = h, n0 = frame.n0, soft = true, prior = { prior[1] } }
  for detector, tolerance in pairs {
    ["mmse-llr"] = 0.05,
    mmse = 0.05,
    ["mmse-llr-osic"] = 0.05,
    ["k-best"] = 1e-6,
  } do
    local found =
      link
        :with { detector = detector, list = 17 }
        :detect { y = frame.y[1], h = frame.h[1], n0 = frame.n0, soft = true, prior = prior }
    t.near(found.bit_llr[1], alone.bit_llr[1], tolerance, detector)
  end
end)

t.test("mmse-llr cancels the priors' means, and filters what is left as noise", function()
  local link = im.link { scheme = "vblast", tx = 2, rx = 1 }
  local y, h, n0 = im.complex(0.4, -0.9), { im.complex(1.1, 0.3), im.complex(-0.5, 0.8) }, 0.2
  local found = link:detect {
    y = { { y } },
    h = { { h } },
    n0 = n0,
    soft = true,
    prior = { { -0.7 }, { 1.6 } },
  }
  for own, other_prior in ipairs { 1.6, -0.7 } do
    local other, mean = h[3 - own], 1 - 2 / (1 + math.exp(other_prior))
    local llr = 4 * (h[own]:conj() * (y - other * mean)).re / (n0 + other:abs2() * (1 - mean ^ 2))
    t.near(found.bit_llr[own][1], llr, 1e-9)
  end
end)

t.test("OSIC cancels the safer antenna by its posterior, and the other by its prior", function()
  local link = im.link { scheme = "vblast", tx = 2, rx = 1, detector = "mmse-llr-osic" }
  local y, h, n0 = im.complex(0.4, -0.9), { im.complex(-0.5, 0.8), im.complex(1.1, 0.3) }, 0.2
  local prior = { -0.7, 1.6 }
  local function llr_of(own, others_llr)
    local other, mean = h[3 - own], 1 - 2 / (1 + math.exp(others_llr))
    return 4 * (h[own]:conj() * (y - other * mean)).re / (n0 + other:abs2() * (1 - mean ^ 2))
  end
  local found = link:detect {
    y = { { y } },
    h = { { h } },
    n0 = n0,
    soft = true,
    prior = { { prior[1] }, { prior[2] } },
  }
  t.equal(found.order[1], 2)
  t.near(found.bit_llr[2][1], llr_of(2, prior[1]), 1e-9)
  t.near(found.bit_llr[1][1], llr_of(1, prior[2] + llr_of(2, 0)), 1e-9)
end)

t.test("no LLR of mmse or mmse-llr-osic moves with its own prior", function()
  for _, detector in ipairs { "mmse", "mmse-llr-osic" } do
    for _, scheme in ipairs { "ofdm-im", "ci", "dual-mode" } do
      local link = im.link { scheme = scheme, tx = 3, rx = 3, mod = "qpsk", detector = detector }
      local input = { y = t.gaussian(4, 3), h = t.gaussian(4, 3, 3), n0 = 0.4, soft = true }
      for stream = 1, 3 do
        input.prior = priors_for(link, 3):copy()
        local before = link:detect(input).bit_llr[stream][3]
        input.prior[stream][3] = input.prior[stream][3] + 7
        t.near(link:detect(input).bit_llr[stream][3], before, 1e-9, link.label)
      end
    end
  end
end)

t.test("the faintest priors leave mmse, mmse-llr and ml as they are without", function()
  for _, parameters in ipairs {
    { k = 3, mod = "8qam" },
    { scheme = "ci" },
    { k = 3, mod = "8qam", detector = "mmse" },
    { k = 3, detector = "ml" },
  } do
    local link = im.link { detector = "mmse-llr" }:with(parameters)
    local input =
      { y = t.gaussian(link.n, 2), h = t.gaussian(link.n, 2, link.tx), n0 = 0.4, soft = true }
    local plain = link:detect(input).bit_llr
    input.prior = priors_for(link, 1e-9)
    t.near(link:detect(input).bit_llr, plain, 1e-6, link.label)
  end
end)

t.test("with a word for all antennas, no LLR of mmse-llr moves with its own prior", function()
  for _, scheme in ipairs { "sm", "gsm", "qsm", "ssk" } do
    local link = im.link { scheme = scheme, tx = 4, rx = 3, mod = "qpsk", detector = "mmse-llr" }
    local input = { y = t.gaussian(1, 3), h = t.gaussian(1, 3, 4), n0 = 0.4, soft = true }
    for bit = 1, link.p1 + link.p2 do
      input.prior = priors_for(link, 3):copy()
      local before = link:detect(input).bit_llr[1][bit]
      input.prior[1][bit] = input.prior[1][bit] + 7
      t.near(link:detect(input).bit_llr[1][bit], before, 1e-9, scheme)
    end
  end
end)

t.test("the convolutional decoder feeds back the best codewords' difference", function()
  for _, code in ipairs { "conv-1/2", "conv-3/4" } do
    local link = im.link {
      scheme = "vblast",
      tx = 1,
      nfft = code == "conv-1/2" and 27 or 17,
      code = code,
      iterations = 2,
      channel = "iid",
    }
    local frame, llr, least = link:frame { snr = 0 }:run("encode"), t.gaussian(link.nfft).re, {}
    for number = 0, (1 << link.bits_per_frame) - 1 do
      frame.message = bits_of(number, link.bits_per_frame)
      local bits = frame.bits:reshape(link.nfft)
      for bit, value in ipairs(bits) do
        least[2 * bit + value] =
          math.min(least[2 * bit + value] or math.huge, llr:times(bits):sum())
      end
    end
    frame.bit_llr = llr
    for bit, extrinsic in ipairs(frame:run("decode").extrinsic:reshape(link.nfft)) do
      t.near(
        extrinsic,
        math.min(12, (least[2 * bit + 1] or math.huge) - least[2 * bit] - llr[bit]),
        1e-5,
        code
      )
    end
  end
end)

t.test("priors are refused where they cannot be used", function()
  local input = { y = t.gaussian(4, 2), h = t.gaussian(4, 2, 2), n0 = 1, prior = { { 1, 2, 3 } } }
  t.fails(function() im.link {}:detect(input) end, "prior", "2 x 4")
  t.fails(function() im.link { detector = "zf" }:detect(input) end, '"zf" does not', '"k-best"')
  input.prior = t.gaussian(2, 4)
  t.fails(function() im.link {}:detect(input) end, "must be real")
  local link = im.link { code = "ldpc-1/2", iterations = 2 }
  t.fails(function() link:with { code = "none" } end, "iterations = 2 needs a code")
  t.fails(
    function() link:with { detector = "near-ml" } end,
    "iterations = 2",
    '"mmse-llr", "mmse", "mmse-llr-osic", "ml", "k-best", or your own'
  )
  t.fails(function() link:with { n = 32, k = 16 } end, "29 index", "too large")
  t.fails(
    function() link:with { tx = 4, k = 3, mod = "16qam", detector = "ml" } end,
    'use "k-best"'
  )
  t.fails(function() im.rate(link, 0) end, "iterations = 2")
end)
