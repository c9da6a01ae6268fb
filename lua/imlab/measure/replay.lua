-- Whether users' code still decides as it did when a sweep was saved. A fingerprint cannot see all
-- that the code reads, so the file keeps the errors of each point's first frames, and a sweep runs
-- those frames again before it adds to the point.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local corrections = require "imlab.measure.corrections"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"

local replay = {}

---@class Replay the counts of a link's first frames
---@field at number the SNR, on the sweep's axis
---@field frames integer
---@field errors integer
---@field squares number the sum over those frames of errors^2

local REPLAYED_BITS, MOST_FRAMES = 8192, 32

--- Frames without errors look alike under any good detector. So the SNR goes down in steps until
--- there are enough errors, but no further, since a search may be slow in strong noise.
local ENOUGH_ERRORS, STEP_DB, MOST_STEPS = 50, 5, 20

--- How many standard deviations the errors of code that is not repeatable may move.
local ALLOWED_DEVIATIONS = 5

---@param plan Plan
---@param link Link
---@return integer
local function frames_for(plan, link)
  local budget = plan.stop.frames or plan.stop.max_frames or MOST_FRAMES
  return math.min(math.ceil(REPLAYED_BITS / link.bits_per_frame), MOST_FRAMES, budget)
end

--- Counts a link's first frames at each SNR, without the other MPI ranks.
---@param plan Plan
---@param link Link
---@param snrs number[]
---@param frames integer
---@return table[] a point for each SNR
local function count(plan, link, snrs, frames)
  local handle <close> = native.sweep({
    curves = { { link = Link.state(link).handle, stop = { frames = frames } } },
    snr = snrs,
    over_esn0 = plan.axis == "esn0",
    seed = plan.seed,
    threads = plan.threads or settings.threads,
    isa = Link.isa_of(plan.engine),
    alone = true,
  }, {})
  while not handle:wait(0.04) do
    if native.signal() then check.fail("interrupted") end
  end
  return handle:read()[1]
end

--- Whether two runs of the same frames have the same counts.
---@param now table
---@param saved Replay
---@return boolean
local function is_same(now, saved)
  return now.errors == saved.errors and now.squares == saved.squares
end

--- Whether a point's counts can have begun with these frames. What is left of its errors must fit
--- what is left of its squares, by the Cauchy-Schwarz inequality.
---@param now table
---@param point Point|table
---@return boolean
local function can_begin(now, point)
  for i, index in ipairs(point.failing) do
    if now.failing[i] ~= (index <= now.frames and index or nil) then return false end
  end
  local errors, squares = point.errors - now.errors, point.squares - now.squares
  return errors >= 0
    and now.frame_errors <= point.frame_errors
    and errors ^ 2 <= (point.frames - now.frames) * squares * (1 + 1e-9)
end

--- The variance of a total of errors: from its frames, and at least that of a Poisson count.
---@param counts table
---@return number
local function variance(counts)
  return counts.squares - counts.errors ^ 2 / counts.frames + counts.errors + 1
end

--- Whether the errors a frame differ by no more than chance would make them.
---@param now table
---@param saved table
---@return boolean
local function is_near(now, saved)
  local gap = now.errors / now.frames - saved.errors / saved.frames
  local spread = variance(now) / now.frames ^ 2 + variance(saved) / (saved.frames * now.frames)
  return gap ^ 2 <= ALLOWED_DEVIATIONS ^ 2 * spread
end

---@class Evidence what a file has of one SNR
---@field at number
---@field frames integer to run again
---@field saved table
---@field fits fun(now: table, saved: table): boolean

--- A curve's replays. One from result:save or from an earlier release has only its counts.
---@param plan Plan
---@param curve Curve
---@param link Link
---@return Evidence[]
local function evidence_of(plan, curve, link)
  local list, covered = {}, {}
  for i, saved in ipairs(curve.replays or {}) do
    list[i] = { at = saved.at, frames = saved.frames, saved = saved, fits = is_same }
    covered[saved.at] = true
  end
  for _, point in ipairs(curve) do
    local at, total = point[plan.axis], point.frames
    if point.failing and not covered[at] then
      local frames = math.min(total, 4 * frames_for(plan, link))
      list[#list + 1] = { at = at, frames = frames, saved = point, fits = can_begin }
    end
  end
  return list
end

--- How a curve's code decides otherwise than it did, if it does.
---@param path string
---@param plan Plan
---@param curve Curve
---@param link Link
---@return string?
local function compare(path, plan, curve, link)
  local is_repeatable = true
  for _, known in ipairs(evidence_of(plan, curve, link)) do
    local saved, now = known.saved, count(plan, link, { known.at }, known.frames)[1]
    if not known.fits(now, saved) then
      is_repeatable = is_repeatable
        and is_same(count(plan, link, { known.at }, known.frames)[1], now)
      if is_repeatable or not is_near(now, saved) then
        return ("at %g dB it had %s in %s, and now has %d in %s"):format(
          known.at,
          text.count(saved.errors, "wrong bit"),
          text.count(saved.frames, "frame"),
          now.errors,
          now.frames == saved.frames and "the same ones" or "the first " .. now.frames
        )
      end
    end
  end
  if not is_repeatable then
    text.warn(
      'warning: "%s" is not repeatable: it decides differently each time on the same frames, '
        .. "so only a large change since %s was saved would be seen",
      curve.label,
      path
    )
  elseif curve[1] and not curve.replays then
    text.warn(
      'warning: %s has no counts of the first frames of "%s", '
        .. "so only a large change in the data that its code reads would be seen",
      path,
      curve.label
    )
  end
end

--- The first stored curve whose detector or stage decides differently now, as a reason to refuse.
---@param path string
---@param stored Curve[]
---@param plan Plan
---@return string?
function replay.difference(path, stored, plan)
  for i, link in ipairs(plan.links) do
    local keys = check.sorted_keys(Link.own_code(link))
    local is_kept = keys[1]
      and (stored[i][1] or stored[i].probes)
      and not corrections.since(stored[i] --[[@as SavedCurve]], link)
    local change = is_kept and compare(path, plan, stored[i], link)
    if change then
      local code = table.concat(keys, " or ")
      return ("its link %d has another version of %s: %s"):format(i, code, change)
    end
  end
end

--- Adds the SNRs that the replays lack.
---@param replays Replay[]
---@param plan Plan
---@param link Link
---@param snrs number[]
local function extend(replays, plan, link, snrs)
  local covered, missing = {}, {}
  for _, saved in ipairs(replays) do
    covered[saved.at] = true
  end
  for _, at in ipairs(snrs) do
    missing[#missing + 1] = not covered[at] and at or nil
  end
  for i, point in ipairs(missing[1] and count(plan, link, missing, frames_for(plan, link)) or {}) do
    replays[#replays + 1] =
      { at = missing[i], frames = point.frames, errors = point.errors, squares = point.squares }
  end
end

--- Adds a replay below the sweep's SNRs, unless one has enough errors. Code may well fail at an SNR
--- that nobody asked for, and then goes without.
---@param replays Replay[]
---@param plan Plan
---@param link Link
local function add_noisy_replay(replays, plan, link)
  for _, saved in ipairs(replays) do
    if saved.errors >= ENOUGH_ERRORS then return end
  end
  local lowest, tried = math.min(table.unpack(plan.snr)), {}
  local enough = math.min(ENOUGH_ERRORS, frames_for(plan, link) * link.bits_per_frame / 8)
  for step = 1, MOST_STEPS do
    local at = lowest - step * STEP_DB
    if at < native.min_snr or not pcall(extend, tried, plan, link, { at }) then break end
    if tried[#tried].errors >= enough then break end
  end
  replays[#replays + 1] = tried[#tried]
end

--- The replays for the file, by curve: those that it has, and new ones for new SNRs.
---@param plan Plan
---@param stored Curve[]?
---@return table<integer, Replay[]>
function replay.record(plan, stored)
  local all = {}
  for i, link in ipairs(plan.links) do
    if next(Link.own_code(link)) then
      local kept = stored and (stored[i][1] or stored[i].probes) and stored[i].replays
      all[i] = check.copy(kept or {})
      extend(all[i], plan, link, plan.snr)
      if not kept then add_noisy_replay(all[i], plan, link) end
    end
  end
  return all
end

return replay
