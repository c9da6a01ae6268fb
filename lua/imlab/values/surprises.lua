-- Warnings about links that are allowed, but may not be what was meant.
local check = require "imlab.util.check"
local text = require "imlab.util.text"

local last_warnings = {}

--- Up to so many Hz, a value would also make sense as a number of subcarriers.
local LARGEST_IN_SUBCARRIERS = { cfo = 2, doppler = 1 }

---@param info table
---@param key string
---@return string?
local function doubt_unit(info, key)
  local size = math.abs(info[key])
  if size == 0 or size > LARGEST_IN_SUBCARRIERS[key] or size > 1e-3 * info.spacing then
    return nil
  end
  local words =
    "warning: %s = %g is in Hz, and so only %.1g of a subcarrier; if you meant subcarriers, set %s = %g"
  return words:format(key, info[key], size / info.spacing, key, info[key] * info.spacing)
end

---@param info table
---@return string
local function describe_short_frame(info)
  local words = "warning: H moves so fast that a frame has only %d symbols of data in the place of %d. "
    .. "Training is %.0f %% of it, which lowers the efficiency and counts in Eb; set symbols to choose the length"
  return words:format(
    info.symbols,
    info.symbols_at_rest,
    100 - 100 * info.symbols / info.frame_symbols
  )
end

---@param info table
---@return string
local function describe_long_frame(info)
  local words = "warning: with symbols = %d the training is too sparse for the Doppler and the oscillator, "
    .. "so the estimate errs at any SNR; %s"
  local remedy = info.trackable_symbols > 0 and "use at most " .. info.trackable_symbols
    or "no frame is short enough, so use a wider spacing, or pilot_spacing in OFDM"
  return words:format(info.symbols, remedy)
end

---@param info table
---@return string[]
local function doubt_pilots(info)
  local doubts, period = {}, math.min(info.pilot_period, info.symbols)
  if not info.pilot_spacing or info.estimator == "perfect" or info.estimator == "initial" then
    return doubts
  end
  if info.pilot_spacing > info.widest_pilot_spacing then
    local words = "warning: pilot_spacing = %d is too sparse for the channel's delay spread, "
      .. "so the estimate errs at any SNR; use %s"
    local fits = info.widest_pilot_spacing >= info.tx
    doubts[1] = words:format(
      info.pilot_spacing,
      fits and "at most " .. info.widest_pilot_spacing or "training, with pilot_spacing = false"
    )
  end
  if period > math.max(1, info.longest_pilot_period) then
    local words = "warning: pilot_period = %d is too sparse for the Doppler and the oscillator, "
      .. "so the estimate errs at any SNR; use at most %d"
    doubts[#doubts + 1] = words:format(info.pilot_period, math.max(1, info.longest_pilot_period))
  end
  return doubts
end

--- A sample of delay moves a cell of AFDM by chirp / nfft of the band, around which it wraps.
---@param info table
---@return string?
local function doubt_chirp(info)
  if not info.chirp then return nil end
  if not info.has_chirp then
    local words = 'warning: chirp has no effect on waveform "%s"; it is for "afdm"'
    return words:format(info.waveform)
  end
  if info.chirp * info.span < info.nfft then return nil end
  local words = "warning: chirp = %d times the channel's spread of %d samples reaches nfft = %d, "
    .. "so AFDM may not keep the paths apart; use a smaller chirp or a larger nfft"
  return words:format(info.chirp, info.span, info.nfft)
end

--- Says what is unusual about a link, unless the link before it had the same said.
---@param info table what the native link says of itself
return function(info)
  local warnings = {}
  if info.span > info.cp then
    local words =
      "warning: the channel spreads over %d samples but cp = %d, so OFDM symbols interfere"
    warnings[words:format(info.span, info.cp)] = true
  end
  if info.lacks_interference then
    local words = "warning: the channel's responses spread past cp = %d, but no taps one sample apart "
      .. "fit them, so the prefix acts as if it were long enough; for the interference, give taps "
      .. "and one list of delays, or delays in whole samples"
    warnings[words:format(info.cp)] = true
  end
  for key in pairs(LARGEST_IN_SUBCARRIERS) do
    local doubt = doubt_unit(info, key)
    if doubt then warnings[doubt] = true end
  end
  if info.symbols < (info.symbols_at_rest or 0) then warnings[describe_short_frame(info)] = true end
  if info.symbols > (info.trackable_symbols or math.huge) then
    warnings[describe_long_frame(info)] = true
  end
  for _, doubt in ipairs(doubt_pilots(info)) do
    warnings[doubt] = true
  end
  local of_chirp = doubt_chirp(info)
  if of_chirp then warnings[of_chirp] = true end
  if info.spreads_over_frame and info.symbols == 1 then
    local words =
      'warning: with one symbol, waveform "%s" is the same as "dft-s"; set symbols, as in symbols = 16'
    warnings[words:format(info.waveform)] = true
  end
  if info.peaks_are_unusual then
    local words = "warning: this link's samples are far from Gaussian, so the amplifier's gain, "
      .. "its share of Eb and the distortion that the detector is told are rough"
    warnings[words] = true
  end
  for _, warning in ipairs(check.sorted_keys(warnings)) do
    if not last_warnings[warning] then text.warn("%s", warning) end
  end
  last_warnings = warnings
end
