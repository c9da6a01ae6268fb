-- The EXIT chart of one frame.
local Frame = require "imlab.values.frame"
local check = require "imlab.util.check"
local parts = require "imlab.plot.series"

local add, new_series = parts.add, parts.new_series

--- The decoder's curve has a step, and the detector's is nearly straight.
local POINTS = { detector = 5, decoder = 32 }

--- The deviation of Gaussian LLRs that carry about this much of a bit, by the fit of Brännström,
--- Rasmussen and Grant (2005). What they do carry is then measured.
---@param information number
---@return number
local function deviation_for(information)
  return (-math.log(1 - math.min(information, 0.99999) ^ (1 / 1.1064), 2) / 0.3073) ^ (0.5 / 0.8935)
end

--- A copy of the frame, on a link that has priors.
---@param frame Frame
---@return Frame
local function iterated(frame)
  if frame.link.code == "none" then
    check.fail('an EXIT chart needs a code; set one, such as code = "ldpc-1/2"')
  end
  local copy = frame:copy()
  if frame.link.iterations == 1 then
    Frame.rebuild(Frame.state(copy), { link = frame.link:with { iterations = 2 } })
  end
  return copy
end

--- Both axes hold what one side tells and the other is told, so the decoder's curve is transposed.
---@param frame Frame
---@param side string
---@param colour integer
---@return Series
local function transfer_curve(frame, side, colour)
  local series = new_series(side, "line", colour)
  for i = 0, POINTS[side] do
    local told, telling = Frame.state(frame).handle:transfer(side, deviation_for(i / POINTS[side]))
    add(series, side == "detector" and told or telling, side == "detector" and telling or told)
  end
  return series
end

---@param frame Frame
---@return Figure
return function(frame)
  local probed = iterated(frame)
  local path, x = new_series("this frame", "line", parts.BLACK), 0
  path.is_staircase = true
  add(path, 0, 0)
  for round = 1, frame.round do
    local record = probed.rounds[round]
    add(path, x, record.detector_information)
    x = record.decoder_information
    add(path, x, record.detector_information)
  end
  local detector, whole = transfer_curve(probed, "detector", parts.BLUE), { 0, 1 }
  local all = table.move(path.y, 2, #path.y, #detector.y + 1, check.copy(detector.y))
  local low, high = math.min(table.unpack(all)), math.max(table.unpack(all))
  return {
    title = "EXIT chart",
    -- A terminal has too few rows for steps of a few hundredths, so it shows only where they are.
    in_text = { whole = whole, yrange = { math.max(0, low - 0.08), math.min(1, high + 0.04) } },
    xlabel = "Decoder's information (bits)",
    ylabel = "Detector's information (bits)",
    xrange = { -0.02, 1.02 },
    yrange = whole,
    series = {
      detector,
      transfer_curve(probed, "decoder", parts.ORANGE),
      path,
    },
  }
end
