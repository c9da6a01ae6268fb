-- im.papr: how often an OFDM symbol's peak power exceeds its mean by so many dB. It looks at the
-- last signal of the transmitter, in each antenna's data symbols.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local result = require "imlab.values.result"
local sent = require "imlab.plot.sent"
local settings = require "imlab.util.settings"
local sweep = require "imlab.measure.sweep"
local vary = require "imlab.measure.vary"

local papr = { keys = { "frames", "oversample", "vary", "seed", "plot", "save", "quiet" } }

local STEPS_A_DB, USUAL_SAMPLES, SHORTEST_SLICE = 10, 1e7, 0.02

--- A user's stage is told a noise variance, and a saved file checks that stage at this SNR.
local SNR = 10

---@class PeakTally of one link
---@field frames integer so far
---@field wanted integer
---@field counts table<integer, integer> the symbols whose PAPR rounds down to so many steps

--- A frame on the reference engine, and the number of the transmitter's last signal.
---@param link Link
---@return table handle
---@return integer
local function open_chain(link)
  local handle = native.frame(Link.state(link).handle, false)
  local last = link.tx_stage ~= "none" and "own_sent" or link.backoff and "clipped" or "sent"
  return handle, check.position(last, Frame.signal_names) --[[@as integer]]
end

--- Adds frames until the tally is whole or the time is up.
---@param tally PeakTally
---@param link Link
---@param plan Plan
---@param deadline number
local function add_frames(tally, link, plan, deadline)
  local handle, signal = open_chain(link)
  local meter <close> = native.peak_meter(Link.state(link).handle, plan.oversample)
  repeat
    handle:start(plan.seed, tally.frames + 1, link:n0(SNR))
    handle:run_to(handle:stage_of(signal))
    local ratios = {}
    meter:measure(handle:read(signal), ratios)
    for _, ratio in ipairs(ratios) do
      local step = math.floor(ratio * STEPS_A_DB + 1e-6)
      tally.counts[step] = (tally.counts[step] or 0) + 1
    end
    tally.frames = tally.frames + 1
  until tally.frames >= tally.wanted or native.now() > deadline or native.signal()
end

--- From the last step that every symbol reaches to the last that any does.
---@param tally PeakTally
---@param curve Curve
local function add_points(tally, curve)
  local lowest, highest, total = math.maxinteger, -1, 0
  for step, count in pairs(tally.counts) do
    lowest, highest, total = math.min(lowest, step), math.max(highest, step), total + count
  end
  local left = total
  for step = lowest, highest do
    curve[#curve + 1] = result.new_point {
      papr = step / STEPS_A_DB,
      ccdf = left / total,
      count = left,
      frames = tally.frames,
    }
    left = left - (tally.counts[step] or 0)
  end
end

--- The reverse, for a saved curve.
---@param points table[]
---@param wanted integer
---@return PeakTally
local function tally_of(points, wanted)
  local tally = { frames = points[1] and points[1].frames or 0, wanted = wanted, counts = {} }
  for i, point in ipairs(points) do
    local step = math.floor(point.papr * STEPS_A_DB + 0.5)
    tally.counts[step] = point.count - (points[i + 1] and points[i + 1].count or 0)
  end
  return tally
end

--- Whether the points are still all those that were measured, in their order.
---@param points table[]
---@return boolean
local function are_whole(points)
  for i, point in ipairs(points) do
    local before = points[i - 1] or { papr = point.papr - 1 / STEPS_A_DB }
    if math.abs((point.papr - before.papr) * STEPS_A_DB - 1) > 0.01 then return false end
  end
  return not points[1] or points[1].ccdf == 1
end

--- The tallies of all links, with the methods of a running sweep.
---@class Tallies
---@field plan Plan
---@field [integer] PeakTally
local Tallies = {}
Tallies.__index = Tallies

---@param seconds number
---@return boolean is_done
function Tallies:wait(seconds)
  local deadline = native.now() + math.max(seconds, SHORTEST_SLICE)
  for i, tally in ipairs(self) do
    if tally.frames < tally.wanted then
      add_frames(tally, self.plan.links[i], self.plan, deadline)
    end
    if tally.frames < tally.wanted then return false end
  end
  return true
end

function Tallies.stop() end

---@param job Job
---@return Result
---@return number share of the links that are done
local function snapshot(job)
  local plan, done = job.plan, 0
  local curves = { seed = plan.seed, engine = plan.engine, varied = plan.varied }
  job.frames = 0
  for i, tally in
    ipairs(job.handle --[[@as Tallies]])
  do
    curves[i], job.frames = sweep.new_curve(plan, i), job.frames + tally.frames
    curves[i].oversample, done = plan.oversample, done + (tally.frames < tally.wanted and 0 or 1)
    add_points(tally, curves[i])
  end
  return result.new(curves), done / #plan.links
end

---@param plan Plan
---@param checkpoint Checkpoint?
---@return table job
local function launch(plan, checkpoint)
  local saved, tallies = {}, setmetatable({ plan = plan }, Tallies)
  for i in ipairs(plan.links) do
    local curve = checkpoint and settings.leader and checkpoint.stored and checkpoint.stored[i]
      or {}
    saved[i] = {}
    for place, point in ipairs(are_whole(curve) and curve or {}) do
      saved[i][place] = check.copy(point)
    end
  end
  saved = checkpoint and checkpoint.share(saved) or saved
  for i, link in ipairs(plan.links) do
    local usual = math.ceil(USUAL_SAMPLES / (link.tx * link.symbols * math.max(link.nfft, 512)))
    tallies[i] = tally_of(saved[i], plan.stop.frames or usual)
  end
  return { handle = tallies, snapshot = snapshot }
end

---@param options table
---@return Result
function papr.run(options)
  options = check.options("im.papr", options, papr.keys, true)
  local plan = sweep.read_common(options, "papr")
  plan.links, plan.labels, plan.varied =
    vary.links(options, "im.papr takes 1 to %d links, as in im.papr{link}")
  plan.engine, plan.axis, plan.snr = "reference", "snr", { SNR }
  plan.stop, plan.oversample =
    sweep.read_stop_rule { frames = options.frames }, sent.oversampling(options)
  for _, link in ipairs(plan.links) do
    open_chain(link)
    if link.backoff and plan.oversample ~= sent.oversampling {} then
      check.refuse(
        "oversample",
        plan.oversample,
        "4, at which the amplifier of " .. link.label .. " works"
      )
    end
  end
  return sweep.conduct(options, function(lock)
    return sweep.begin(
      plan,
      options,
      lock,
      function(checkpoint) return launch(plan, checkpoint) end
    )
  end)
end

return papr
