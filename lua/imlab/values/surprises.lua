-- Warnings about links that are allowed, but may not be what was meant.
local check = require "imlab.util.check"
local text = require "imlab.util.text"

local last_warnings = {}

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
      .. "fit them, so the prefix acts as if it were long enough; for the interference, give taps and delays"
    warnings[words:format(info.cp)] = true
  end
  if info.peaks_are_unusual then
    local words = "warning: this link's samples are far from Gaussian, so the amplifier's gain, "
      .. "its share of Eb and the distortion that the detector is told are rough"
    warnings[words] = true
  end
  for _, warning in ipairs(check.sorted_keys(warnings)) do
    if not last_warnings[warning] then text.warn(warning) end
  end
  last_warnings = warnings
end
