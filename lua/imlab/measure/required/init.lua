-- im.required_snr: all links' searches, side by side. Each round simulates the probes that have the
-- same number, and so the same seed. A link's answer therefore does not depend on the other links.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local probe = require "imlab.measure.required.probe"
local result = require "imlab.values.result"
local search = require "imlab.measure.required.search"
local settings = require "imlab.util.settings"
local splitting = require "imlab.measure.splitting"
local sweep = require "imlab.measure.sweep"
local text = require "imlab.util.text"
local vary = require "imlab.measure.vary"
local warn_of_slowness = require "imlab.values.slowness"

local required = {
  keys = {
    "ber",
    "fer",
    "within",
    "vary",
    "method",
    "max_frames",
    "seed",
    "threads",
    "engine",
    "plot",
    "save",
    "quiet",
  },
}

--- Counting more bits than this would take a core days.
local MOST_BITS = 1e13

--- A probe's number goes into the seed above the bits that people use.
local SEED_SHIFT = 48

---@param options table
---@return Target
function required.read_target(options)
  if (options.ber == nil) == (options.fer == nil) then
    check.fail("im.required_snr takes either ber or fer, as in im.required_snr{link, ber=1e-4}")
  end
  return {
    ber = options.ber ~= nil and check.number("ber", options.ber, 1e-20, 0.3) or nil,
    fer = options.fer ~= nil and check.number("fer", options.fer, 1e-20, 0.5) or nil,
    within = check.number("within", options.within == nil and 0.1 or options.within, 0.001, 3),
  }
end

--- Why splitting cannot serve this search, if it cannot.
---@param link Link
---@param options table
---@return string?
local function obstacle_to_splitting(link, options)
  return options.fer and "splitting gives no fer"
    or options.max_frames and "splitting has no frames, and so no max_frames"
    or native.splitting_obstacle(Link.state(link).handle)
end

---@param link Link
---@param options table
---@param target Target
---@return Subject
local function describe(link, options, target)
  local rate, metric = probe.rate_of(target)
  local obstacle = obstacle_to_splitting(link, options)
  if obstacle and options.method == "splitting" then check.fail("%s", obstacle) end
  obstacle = obstacle or options.method == "counting" and 'method is "counting"' or nil
  local bits = search.FIRST_EVENTS / rate * (metric == "fer" and link.bits_per_frame or 1)
  if obstacle and bits > MOST_BITS and not options.max_frames then
    local words =
      "%s = %g would take over %.0g bits of counting on %s, and %s; raise it, or give max_frames"
    check.fail(words, metric, rate, bits, link.label, obstacle)
  end
  local rare = search.RARE_SUBBLOCK * link.subblocks / link.bits_per_frame
  return {
    bits = link.bits_per_frame,
    is_coded = link.code ~= "none",
    draws = Link.state(link).info.draws,
    split_below = obstacle and 0
      or options.method == "splitting" and math.max(rare, 10 * rate)
      or rare,
    max_frames = options.max_frames,
  }
end

--- The SNRs are those at which a saved search checks users' code.
---@param options table
---@return Plan
local function read_plan(options)
  local plan = sweep.read_common(options, "required")
  plan.links, plan.labels, plan.varied = vary.links(
    options,
    "im.required_snr takes 1 to %d links, as in im.required_snr{link, ber=1e-4}"
  )
  plan.target, plan.axis, plan.snr, plan.stop =
    required.read_target(options), "snr", { 0, 10, 20 }, {}
  splitting.read_method(options.method, {})
  sweep.read_stop_rule { max_frames = options.max_frames }
  return plan
end

---@class Search of one link
---@field link Link
---@field subject Subject
---@field probes Probe[]
---@field step SearchStep the last that was worked out

--- All links' searches, with the methods of a running sweep.
---@class Searches
---@field plan Plan
---@field all Search[]
---@field handle table? of the round in hand
---@field members Search[] of that round
---@field number integer of its probes
local Searches = {}
Searches.__index = Searches

---@param probes Probe[]
---@return integer? number of the first that is not done
local function first_open(probes)
  for number, p in ipairs(probes) do
    if not p.is_done then return number end
  end
end

--- Takes a search's next step, once its probes are done.
---@param own Search
---@param target Target
local function advance(own, target)
  local is_waiting = first_open(own.probes) ~= nil
  if is_waiting and next(own.step) then return end
  own.step = search.next(own.probes, target, own.subject)
  if not is_waiting then text.append(own.probes, own.step.probes or {}) end
end

--- Starts the next round. Returns whether there is one.
---@return boolean
function Searches:start_round()
  local plan, lowest = self.plan, math.maxinteger
  for _, own in ipairs(self.all) do
    advance(own, plan.target)
    lowest = math.min(lowest, first_open(own.probes) or lowest)
  end
  local curves, earlier = {}, {}
  self.members, self.number, self.handle = {}, lowest, nil
  for _, own in ipairs(self.all) do
    if first_open(own.probes) == lowest then
      local p, place = own.probes[lowest], #curves + 1
      self.members[place], earlier[place] = own, p
      warn_of_slowness(Link.state(own.link), plan.engine, false)
      curves[place] = {
        link = Link.state(own.link).handle,
        snr_shift = p.snr,
        stop = p.rule,
        may_split = p.may_split,
      }
    end
  end
  self.handle = curves[1]
    and native.sweep({
      curves = curves,
      snr = { 0 },
      seed = plan.seed ~ (lowest << SEED_SHIFT),
      threads = plan.threads or settings.threads,
      isa = Link.isa_of(plan.engine),
      in_fork = require("imlab.own.parallel").fork_start(plan.links),
    }, earlier)
  return self.handle ~= nil
end

--- Copies the round's counts so far into its probes.
function Searches:collect()
  for place, points in ipairs(self.handle and self.handle:read() or {}) do
    local own, point = self.members[place], points[1]
    local p = own.probes[self.number]
    if point.method then
      for _, key in ipairs(probe.NUMBERS) do
        p[key] = point[key]
      end
      point.link = own.link
      p.by_run, p.warning, p.is_done =
        point.by_run, splitting.warning(point), point.stop ~= "running"
    end
  end
end

---@param seconds number
---@return boolean is_done
function Searches:wait(seconds)
  if not self.handle then return true end
  if not self.handle:wait(seconds) then return false end
  self:collect()
  return not native.signal() and not self:start_round()
end

function Searches:stop()
  if self.handle then self.handle:stop() end
  self:collect()
  self.handle = nil
end

--- The answer as a point. Its warning is that of the last pair, on which it mostly rests.
---@param own Search
---@param target Target
---@param stop string
---@return Point
local function point_of(own, target, stop)
  local point, last = check.copy(own.step.answer), own.probes[#own.probes]
  point.ber, point.fer, point.stop, point.seconds = target.ber, target.fer, stop, 0
  point.frames = search.frames_of(own.probes)
  for _, p in ipairs(own.probes) do
    point.seconds = point.seconds + (p.seconds or 0)
  end
  point.method = last.runs and "splitting" or "counting"
  point.warning = last.warning or own.probes[#own.probes - 1].warning
  return required.place(point, own.link)
end

--- Gives a point its link, and its three SNRs as Es/N0 too.
---@param point table
---@param link Link
---@return Point
function required.place(point, link)
  for _, suffix in ipairs { "", "_low", "_high" } do
    point["esn0" .. suffix] = Link.esn0(link, point["snr" .. suffix])
  end
  point.link = link
  return result.new_point(point)
end

---@param job Job
---@return Result
---@return number share of the links that are done
local function snapshot(job)
  local self, plan, progress =
    job.handle, --[[@as Searches]]
    job.plan,
    0
  local curves = { seed = plan.seed, engine = plan.engine, varied = plan.varied }
  job.frames = 0
  if self.handle and settings.leader then self:collect() end
  for i, own in ipairs(self.all) do
    local curve, is_open = sweep.new_curve(plan, i), own.step.probes or first_open(own.probes)
    local stop = not is_open and own.step.stop or job.done and "interrupted" or "running"
    curve.target, curve.probes = plan.target, own.probes
    job.frames = job.frames + search.frames_of(own.probes)
    curve[1] = own.step.answer and point_of(own, plan.target, stop)
    if not curve[1] then
      curve.reason = not is_open and own.step.reason
        or job.done and "it was stopped too early"
        or nil
    end
    curves[i], progress = curve, progress + (is_open and 0 or 1 / #self.all)
  end
  return result.new(curves), progress
end

---@param plan Plan
---@param subjects Subject[]
---@param checkpoint Checkpoint?
---@return table job
local function launch(plan, subjects, checkpoint)
  local saved = {}
  for i in ipairs(plan.links) do
    saved[i] = checkpoint and checkpoint.stored and checkpoint.stored[i].probes or {}
  end
  saved = checkpoint and checkpoint.share(saved) or saved
  local self = setmetatable({ plan = plan, all = {} }, Searches)
  for i, link in ipairs(plan.links) do
    self.all[i] = { link = link, subject = subjects[i], probes = saved[i], step = {} }
  end
  self:start_round()
  return { handle = self, snapshot = snapshot }
end

---@param options table
---@return Result
function required.run(options)
  options = check.options("im.required_snr", options, required.keys, true)
  local plan, subjects = read_plan(options), {}
  for i, link in ipairs(plan.links) do
    subjects[i] = describe(link, options, plan.target)
  end
  local found = sweep.conduct(options, function(lock)
    return sweep.begin(
      plan,
      options,
      lock,
      function(checkpoint) return launch(plan, subjects, checkpoint) end
    )
  end)
  for _, curve in ipairs(plan.quiet and found or {}) do
    if curve.reason then text.warn("%s has no required SNR: %s", curve.label, curve.reason) end
  end
  return found
end

return required
