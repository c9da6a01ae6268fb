-- The file behind the option `save`: resuming from it, and keeping it up to date.
local native = require "imlab.native"
local check = require "imlab.util.check"
local corrections = require "imlab.measure.corrections"
local files = require "imlab.files"
local matching = require "imlab.measure.matching"
local replay = require "imlab.measure.replay"
local result = require "imlab.values.result"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"

---@class Checkpoint
---@field path string
---@field lock userdata?
---@field earlier table<integer, Point> by (curve - 1) * points + point
---@field stored Curve[]? what the file held of each link at the start
---@field others Curve[]? and of other links
local Checkpoint = {}
Checkpoint.__index = Checkpoint

local SECONDS_BETWEEN_WRITES = 2

---@param list number[]
---@return table<number, integer>
local function positions_of(list)
  local positions = {}
  for i, item in ipairs(list) do
    positions[item] = i
  end
  return positions
end

--- A point cannot give up frames that it has counted.
---@param stored Curve[]
---@param plan Plan
---@return string?
local function surplus_of_frames(stored, plan)
  local asked = positions_of(plan.snr)
  for i, link in ipairs(plan.stop.frames and plan.links or {}) do
    for _, point in ipairs(corrections.since(stored[i], link) and {} or stored[i]) do
      if point.frames > plan.stop.frames and (point.papr or asked[point[plan.axis]]) then
        return ("it has %d frames%s, more than frames = %d"):format(
          point.frames,
          point.papr and "" or (" at %g dB"):format(point[plan.axis]),
          plan.stop.frames
        )
      end
    end
  end
end

--- Empties the stored curves that a correction has outdated, once their file has a copy.
---@param path string
---@param stored Curve[]
---@param plan Plan
local function drop_outdated(path, stored, plan)
  local copy
  for i, curve in ipairs(stored) do
    local reason = (curve[1] or curve.probes) and corrections.since(curve, plan.links[i])
    if reason then
      copy = copy or corrections.keep_old_file(path)
      text.warn(
        'warning: "%s" in %s is from before a correction to %s, so its points are redone; the old ones are kept in %s',
        curve.label,
        path,
        reason,
        copy
      )
      table.move({}, 1, #curve, 1, curve)
      curve.replays, curve.probes = nil, nil
    end
  end
end

--- Claims the file until the lock is closed, so that no other sweep or save overwrites it.
---@param path string
---@return userdata?
function Checkpoint.lock(path)
  check.extension(path, files.RESULT_FORMATS)
  require("imlab.workbench.launcher").check()
  return settings.leader and native.lock(path) or nil
end

--- Reads the file, and refuses it unless this sweep can go on from it.
---@param path string
---@param plan Plan
---@return Curve[]
---@return Curve[]
local function read_stored(path, plan)
  local stored = check.within("save will not overwrite this file", files.load, path)
  local reason = (getmetatable(stored) ~= "result" or not stored.seed) and "it is no saved sweep"
    or matching.conflict(stored, plan)
  local match = not reason and matching.of(stored, plan)
  reason = reason
    or match.conflict
    or surplus_of_frames(match.curves, plan)
    or replay.difference(path, match.curves, plan)
  if reason then
    check.fail("%s holds another experiment: %s; save under another name", path, reason)
  end
  drop_outdated(path, match.curves, plan)
  return match.curves, match.others
end

---@param path string
---@param plan Plan
---@param lock userdata?
---@return Checkpoint
function Checkpoint.open(path, plan, lock)
  local self = setmetatable(
    { path = path, lock = lock, earlier = {}, due = native.now() + SECONDS_BETWEEN_WRITES },
    Checkpoint
  )
  if not settings.leader then return self end
  native.write(path, nil, lock)
  if native.exists(path) then
    self.stored, self.others = read_stored(path, plan)
  end
  self.earlier = self:take_on(plan)
  if not self.stored then return self end
  for i, curve in ipairs(self.stored) do
    if curve.link and (curve.fingerprints or {}).detector ~= plan.fingerprints[i].detector then
      text.warn(
        'warning: %s is of version 1, which cannot show whether the tables and globals of "%s" have changed',
        path,
        curve.link.detector
      )
    end
  end
  if not plan.quiet then text.inform("going on from %s", path) end
  return self
end

--- Plain data from the file, which only rank 0 reads, for every rank.
---@param data table
---@return table
function Checkpoint.share(data)
  return native.decode_json(native.from_leader(native.encode_json(data, true)))
end

--- Gives the plan the replays for its SNRs, and returns the stored points at them.
---@param plan Plan
---@return table<integer, Point>
function Checkpoint:take_on(plan)
  if not settings.leader then return {} end
  plan.replays = replay.record(plan, self.stored)
  local earlier, positions = {}, positions_of(plan.snr)
  for i, curve in ipairs(self.stored or {}) do
    for _, point in ipairs(curve) do
      local position = positions[point[plan.axis]]
      -- A rate comes from all its LLRs at once, which the file does not have.
      if position and (plan.kind ~= "rate" or point.frames == plan.stop.frames) then
        earlier[(i - 1) * #plan.snr + position] = point
      end
    end
  end
  return earlier
end

--- The new result, with the stored points that it does not cover and the curves of other links.
---@param new Result
---@return Result
function Checkpoint:with_stored_points(new)
  local merged = result.new(check.copy(new))
  for i, stored in ipairs(self.stored or {}) do
    local curve, places = result.new_curve(check.copy(new[i])), {}
    local is_over_snr = curve.kind == "simulation" or curve.kind == "rate"
    for place, point in ipairs(is_over_snr and curve or {}) do
      places[point.snr] = place
    end
    for _, point in ipairs(is_over_snr and stored or {}) do
      local place = places[point.snr]
      if not place or point.rate and point.frames > curve[place].frames then
        curve[place or #curve + 1] = point
      end
    end
    if #curve > #new[i] then table.sort(curve, function(a, b) return a.snr < b.snr end) end
    merged[i] = curve
  end
  return text.append(merged, self.others or {})
end

--- Writes when it is time. A failure is reported once, and the sweep goes on.
---@param snapshot fun(): Result
function Checkpoint:keep_up(snapshot)
  if not settings.leader or native.now() < self.due then return end
  local started = native.now()
  local ok, problem = pcall(files.write, self.path, self:with_stored_points(snapshot()), self.lock)
  if not ok and not self.warned then text.warn("no checkpoint: %s", problem) end
  -- Writing takes at most a tenth of the time, however large the sweep.
  self.due = native.now() + math.max(SECONDS_BETWEEN_WRITES, 10 * (native.now() - started))
  self.warned = not ok
end

--- After an interrupt the other ranks are on their way out, and must not be waited for.
---@param final Result
---@param interrupted boolean
function Checkpoint:finish(final, interrupted)
  if settings.leader then
    local context = settings.on_result and "the sweep is in current.result, but not saved"
      or "the sweep is not saved"
    check.within(context, files.write, self.path, self:with_stored_points(final), self.lock)
  end
  if not interrupted then native.await_leader() end
end

return Checkpoint
