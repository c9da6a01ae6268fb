-- What an equalizer has handed the detector for one subblock.
local Link = require "imlab.values.link"

--- The detector's H is sqrt(n0 / v) on its diagonal, and its y is that times the estimate z.
---@param frame table one that has run to its end
---@param stream integer
---@param subblock integer
---@return string?
return function(frame, stream, subblock)
  local link = frame.link
  if not frame.equalized then return nil end
  local promised, found = 0, 0
  for n = 1, link.n do
    local gain = frame.h[subblock][n][stream][stream]
    if gain:abs() == 0 then return nil end
    promised = promised + frame.detector_n0 / gain:abs2() / link.n
    found = found
      + (frame.y[subblock][n][stream] / gain - frame.x[stream][subblock][n]):abs2() / link.n
  end
  return ("Equalizer %s expected a squared error of %.3g on these cells, and left %.3g."):format(
    Link.brief(link, "equalizer"),
    promised,
    found
  )
end
