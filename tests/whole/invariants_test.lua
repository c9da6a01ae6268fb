-- What must hold of any link, on links in which every pair of features meets. None of it needs a
-- reference. IMLAB_INVARIANT_ROUNDS and IMLAB_INVARIANT_SEED choose a longer or another run.
local t = require "support"
local air = require "air"
local features = require "features"
local native = require "imlab.native"
local Link = require "imlab.values.link"

require("imlab.util.text").warn = function() end -- short prefixes and frames are meant

local ROUNDS = tonumber(os.getenv("IMLAB_INVARIANT_ROUNDS") or 1)
local SEED = tonumber(os.getenv("IMLAB_INVARIANT_SEED") or 1)

local function info(link) return Link.state(link).info end

--- So many frames hold about this many bits on the channel.
local function frames_for(link, bits) return math.max(4, bits // info(link).channel_bits) end

local function sweep(link, snr, bits)
  return im.sweep { link, snr = snr, frames = frames_for(link, bits or 6000), threads = 1 }[1]
end

local function raw_errors(point) return point.index_errors + point.symbol_errors end

--- An SNR at which a link makes plenty of errors, and is not lost in noise.
local function working_snr(link)
  for snr = -15, 10, 5 do
    local point = sweep(link, snr, 600)[1]
    if raw_errors(point) < 0.12 * point.frames * info(link).channel_bits then return snr end
  end
  return 15
end

--- The sanitizers look for faults of memory, which a share of the links shows as well.
local STRIDE = t.sanitized and ROUNDS == 1 and 5 or 1

local cases, refusals = {}, {}
math.randomseed(SEED)
for _ = 1, ROUNDS do
  local covering
  covering, refusals = features.cover()
  for i = 1, #covering, STRIDE do
    local link = features.build(covering[i])
    cases[#cases + 1] = { link = link, parameters = covering[i], snr = working_snr(link) }
  end
end

--- Tests each link. The check returns false where it does not apply, and must apply to some
--- of the whole set.
local function invariant(name, check)
  t.test(name, function()
    local applied, faults = 0, {}
    for _, case in ipairs(cases) do
      local holds, outcome = pcall(check, case.link, case.snr, case.parameters)
      applied = applied + (outcome == false and 0 or 1)
      faults[#faults + 1] = not holds
          and ("%s at %g dB: %s"):format(case.link.label, case.snr, outcome)
        or nil
    end
    assert(not faults[1], table.concat(faults, "\n"))
    assert(STRIDE > 1 or applied >= #cases // 40, ("it applies to only %d links"):format(applied))
  end)
end

--- By the intervals of the two points, and on the channel as well as behind a decoder.
local function no_worse(better, worse)
  assert(better.ber_low <= worse.ber_high, ("BER %.3g against %.3g"):format(better.ber, worse.ber))
  assert(better.fer_low <= worse.fer_high, ("FER %.3g against %.3g"):format(better.fer, worse.fer))
end

--- These leave part of the noise out, or take a filter for noise, as the manual says.
local function is_misinformed(link)
  return link.csi_q ~= nil
    or link.estimator == "held" -- it says so itself
    or link.estimator == "initial" and link.cfo + link.phase_noise > 0 -- one turn for a whole symbol
    or link.receiver_noise == "thermal" and info(link).extra_noise
    or link.rx_stage == "echo" and (link.estimator == "perfect" or link.estimator == "initial")
    or link.rx_stage == "echo" and info(link).frame_symbols == 1
end

--- The figures for interference and distortion take the samples for Gaussian.
local function is_far_from_gaussian(link) return info(link:with { backoff = 0 }).peaks_are_unusual end

local function has_peaks(link) return is_far_from_gaussian(link) and info(link).extra_noise end

local function with_more_antennas(link, parameters)
  return features.build(features.merged(parameters, { rx = math.min(32, 6 * link.rx) }))
end

t.test("every pair of features meets in some link, or is refused by name", function()
  for pair, reason in pairs(refusals) do
    local first, second = pair:match("^([%w_]+).* with ([%w_]+)")
    assert(reason:find(first, 1, true) or reason:find(second, 1, true), pair .. ": " .. reason)
  end
  assert(#features.all >= 70 and #cases >= (t.sanitized and 30 or 150))
end)

invariant("more SNR never hurts", function(link, snr)
  -- These take the noise to vanish with N0F, and so their filters amplify what is left.
  local ignores_motion = link.estimator == "held" and link.doppler + link.cfo + link.phase_noise > 0
  if ignores_motion or link.receiver_noise == "thermal" and info(link).extra_noise then
    return false
  end
  local curve = sweep(link, { snr, snr + 10, snr + 50 })
  no_worse(curve[2], curve[1])
  no_worse(curve[3], curve[2])
end)

invariant("more receive antennas never hurt", function(link, snr, parameters)
  local more = with_more_antennas(link, parameters)
  if not more or is_misinformed(link) then return false end
  local many, few = sweep(more, { snr, snr + 30 }), sweep(link, { snr, snr + 30 })
  no_worse(many[1], few[1])
  no_worse(many[2], few[2])
end)

invariant("more rounds never hurt", function(link, snr)
  if link.iterations == 1 or is_misinformed(link) then return false end
  no_worse(sweep(link, snr, 20000)[1], sweep(link:with { iterations = 1 }, snr, 20000)[1])
end)

local function check_calibration(link, snr)
  -- Under OTFS a whole frame fades or errs as one, so few frames are few samples.
  local frames = math.max(frames_for(link, 3000), link.waveform == "otfs" and 40 or 0)
  local wrong, expected = t.calibration(link, snr, frames)
  local slack = 12 * math.sqrt(link.p1 + link.p2) -- a wrong word has several wrong bits
  -- Distortion has lighter tails than the Gaussian noise that it is taken for.
  local may_be_unsure = info(link).extra_noise
  assert(
    wrong < 2 * expected + slack and (may_be_unsure or expected < 3 * wrong + slack),
    ("with rx = %d at %g dB, %.0f are wrong and %.0f expected"):format(
      link.rx,
      snr,
      wrong,
      expected
    )
  )
end

invariant("LLRs expect the errors that they make", function(link, snr, parameters)
  if is_misinformed(link) or has_peaks(link) then return false end
  if link.csi_error > 0 and tostring(link.channel):find("^tdl%-[de]$") then return false end -- as ls below
  link = link:with { iterations = 1 }
  if link.estimator ~= "ls" then check_calibration(link, snr) end -- see "What the receiver knows"
  check_calibration(link, snr + 25)
  local more = with_more_antennas(link, parameters)
  if more then check_calibration(more:with { iterations = 1 }, snr + 25) end
end)

invariant("no LLR moves with its own prior", function(link, snr)
  local frame = link:with { iterations = 1 }:frame { snr = snr }:run("deinterleave")
  local input = { y = frame.y[1], h = frame.h[1], n0 = frame.detector_n0, soft = true }
  input.prior = 2 * t.gaussian(link.streams, link.p1 + link.p2).re
  -- A list is chosen by the priors, so the next invariant judges k-best.
  local takes_priors, before = pcall(link.detect, link, input)
  if not takes_priors or info(link).has_list then return false end
  local stream, bit = math.random(link.streams), math.random(link.p1 + link.p2)
  input.prior = input.prior:copy()
  input.prior[stream][bit] = input.prior[stream][bit] + 5
  t.near(link:detect(input).bit_llr[stream][bit], before.bit_llr[stream][bit], 1e-6)
end)

invariant("with priors, no detector knows more than ml", function(link, snr, parameters)
  local best = features.build(features.merged(parameters, { detector = "ml" }))
  if link.iterations == 1 or not best or is_misinformed(link) or has_peaks(link) then
    return false
  end
  local frames, loss =
    { link:frame { snr = snr }:run("encode"), best:frame { snr = snr } }, { 0, 0 }
  for _ = 1, frames_for(link, 3000) do
    local signs = 1 - 2 * frames[1].bits
    local prior = signs:times(2 + 2 * math.sqrt(2) * t.gaussian(table.unpack(signs.shape)).re)
    for i, frame in ipairs(frames) do
      local support = frame:set { prior = prior }:run("detect", 1).bit_llr:times(signs)
      loss[i] = loss[i] + (1 / (1 + (support / (1 + support:abs() / 30)):exp())):sum()
      frame:next()
    end
  end
  assert(
    loss[1] > 0.9 * loss[2] - 5,
    ("%.0f errors are expected, and of ml %.0f"):format(loss[1], loss[2])
  )
end)

invariant("the detector is told the noise that it meets", function(link, snr)
  if is_misinformed(link) or has_peaks(link) then return false end
  for _, at in ipairs { snr, snr + 30 } do
    local frame, told, met, squares = link:frame { snr = at }:run("deinterleave"), 0, 0, 0
    local frames = 24
    for _ = 1, frames do
      local power = t.residual(frame)
      told, met, squares = told + frame.detector_n0, met + power, squares + power ^ 2
      frame:next()
    end
    local deviation = math.sqrt(math.max(0, squares - met ^ 2 / frames))
    -- On pilots, what comes through H is taken for white, and so can be feared too much.
    local is_feared = link.pilot_spacing and frame.csi_noise and met < told and met > told / 2
    local has_radio = link.backoff or link.tx_stage ~= "none" or link.cfo + link.phase_noise > 0
    -- An equalizer weighs each cell by its own variance, and so shows how far the errors of an
    -- estimate, a stage or a short prefix are from white noise.
    local is_rough = link.estimator ~= "perfect"
      or link.tx_stage ~= "none"
      or link.backoff and link.waveform ~= "ofdm"
      or link.cp < info(link).span
    if frame.equalized and is_rough and met < 3 * told and met > told / 3 then met = told end
    -- lmmse expects what a stage's filter adds at all delays alike, and so fears too much.
    local is_filtered = link.pilot_spacing and link.estimator == "lmmse" and link.rx_stage ~= "none"
    if is_filtered and met < told and met > told / 5 then met = told end
    -- With too few receive antennas, ep's v is mostly the other antennas' priors, which it widens.
    if link.equalizer == "ep" and link.rx < link.tx and met < told then met = told end
    t.near(
      is_feared and has_radio and 1 or met / told,
      1,
      0.25 + 3 * deviation / told,
      ("at %g dB"):format(at)
    )
  end
end)

invariant("the energy that is sent is what Eb/N0 says", function(link, snr)
  if is_far_from_gaussian(link) then return false end -- a peak in time misses the prefix
  local frame, energy, frames = link:frame { snr = snr }:run("channel"), 0, 8
  for _ = 1, frames do
    -- Time samples have unit power where all subcarriers are used, and noise is scaled with them.
    local scale = frame.subcarriers:abs2():sum() / frame.samples:abs2():sum()
    energy = energy
      + scale * (link.backoff and frame.clipped:abs2():sum() / 4 or frame.sent:abs2():sum())
    frame:next()
  end
  t.near(im.math.pow2db(energy / frames / link.bits_per_frame / frame.n0), snr, 0.4)
end)

--- The link on its own first draws, times a gain, or nil if it cannot be had on draws.
local function replayed(link, signal, gain)
  if link.doppler > 0 or signal == "taps" and not info(link).delays[1] then return nil end
  local options = { normalise = false, delays = signal == "taps" and info(link).delays or nil }
  options[signal == "taps" and "taps" or "responses"] = gain * t.record(link, signal, 4)
  if signal ~= "taps" then options.axes = "draw k r t" end
  local changes = { rician_k = 0, corr_tx = 0, corr_rx = 0, csi_error = link.csi_error * gain ^ 2 }
  changes.channel = im.channel(options)
  return link:with(changes)
end

local function same_llrs(a, b)
  a, b = a:run("detect", 1).bit_llr, b:run("detect", 1).bit_llr
  t.near(a, b, 1e-4 * (1 + a:abs():max()))
end

invariant("scaling H and the noise together changes nothing", function(link, snr)
  local signal = info(link).delays[1] and "taps" or "response"
  local plain, loud = replayed(link, signal, 1), replayed(link, signal, 10)
  if not plain then return false end
  same_llrs(loud:frame { snr = snr - 20 }, plain:frame { snr = snr })
end)

invariant("a channel acts the same as taps and as responses", function(link, snr)
  local as_taps = link.channel ~= "awgn" and replayed(link, "taps", 1)
  for _, delay in ipairs(info(link).delays) do
    as_taps = delay % 1 == 0 and as_taps
  end
  if not as_taps then return false end
  same_llrs(replayed(link, "response", 1):frame { snr = snr }, as_taps:frame { snr = snr })
end)

--- The formulas need a plain radio, so they meet only the features of the modem and the channel.
local THEORY_KEYS =
  { "scheme", "tx", "rx", "n", "k", "mod", "lut", "detector", "channel", "taps", "used" }

local function formulas_of(parameters, snr)
  local plain, found = {}, {}
  for _, key in ipairs(THEORY_KEYS) do
    plain[key] = parameters[key]
  end
  local link = features.build(plain)
  local is_quick = link and link.streams * (link.p1 + link.p2) <= 10
  for _, kind in ipairs(is_quick and native.theory_kinds or {}) do
    local applies, curve = pcall(im.theory, link, kind, snr)
    found[kind] = applies and curve[1].ber and not curve.label:find("assuming") and curve or nil
  end
  return found, link
end

invariant("no formula contradicts a closed form, or the counts", function(_, snr, parameters)
  local curves, link = formulas_of(parameters, { snr, 30, 60 })
  if not next(curves) then return false end
  for kind, curve in pairs(curves) do
    assert(curve[1].ber > curve[2].ber and curve[2].ber >= curve[3].ber, kind)
    local is_of_this_receiver = link.tx == 1 or kind == "mmse-bound"
    for i = 1, curves.exact and is_of_this_receiver and 3 or 0 do
      assert(curve[i].ber >= curves.exact[i].ber * (1 - 1e-6), kind)
    end
  end
  for kind, detector in pairs { exact = link.detector, ["ml-bound"] = "ml", ["mmse-bound"] = "mmse" } do
    local is_allowed, own = pcall(link.with, link, { detector = detector })
    local point = curves[kind] and is_allowed and sweep(own, snr, 20000)[1]
    if point then
      assert(curves[kind][1].ber > 2 * point.ber_low - point.ber, kind)
      assert(kind ~= "exact" or curves.exact[1].ber < 2 * point.ber_high - point.ber, kind)
    end
  end
end)

invariant("the closed form of the MSE is what a sweep measures", function(link, snr)
  local applies, curve = pcall(im.theory, link, "mse", snr)
  if not applies or has_peaks(link) then return false end
  local point = im.sweep({ link, snr = snr, frames = 60, threads = 1 })[1][1]
  local assumed = curve.label:find("assuming white") and 0.15 or 1e-6
  t.near(
    curve[1].mse,
    point.mse,
    1.5 * (point.mse_high - point.mse_low) + assumed * point.mse + 1e-12
  )
end)

invariant("a recording is received alike by both engines and by stepping", function(link, snr)
  if link.estimator == "perfect" or link.estimator == "initial" then return false end
  local path = air.flat(link, 2, math.max(10, snr))
  local fast, errors = air.receive(path, link), 0
  for i = 1, fast.found do
    errors = errors + fast:frame(i):run().errors
  end
  local reference = air.receive(path, link, { engine = "reference" })
  t.equal({ fast.found, reference.errors }, { 2, errors })
  -- A decoder that does not converge blows up the rounding of single precision.
  local counted = link.code == "none" and "errors" or "frame_errors"
  -- The fast engine's other equalizers are approximate, and the suite `engines` bounds that.
  -- Before an antenna's first pilot "held" has an H of 0, and the decision there is a tie.
  local has_ties = link.estimator == "held" and link.pilot_spacing
  if link.equalizer == "one-tap" and not has_ties then t.equal(fast[counted], reference[counted]) end
end)
