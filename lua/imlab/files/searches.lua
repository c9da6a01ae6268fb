-- Reading a curve of im.required_snr from a result's document: its answer, and the probes behind it.
local check = require "imlab.util.check"
local document = require "imlab.files.document"
local probe = require "imlab.measure.required.probe"
local required = require "imlab.measure.required"
local result = require "imlab.values.result"
local sweep = require "imlab.measure.sweep"

local searches = {}

local MOST_PROBES = 256

local COUNTED =
  { "frames", "bits", "errors", "frame_errors", "squares", "ber", "ber_high", "fer_high" }
local SPLIT = { "runs", "run_bers", "run_squares", "ber", "ber_high" }

---@param name string
---@param given any
---@return table
local function check_object(name, given)
  if not check.is_plain(given) then check.refuse(name, given, "an object") end
  return given
end

---@param p Probe
---@param link Link
local function check_counts(p, link)
  for _, key in ipairs(p.runs and SPLIT or COUNTED) do
    check.number(key, p[key], 0, 1e300)
  end
  local fits = p.runs and p.runs >= 1 and p.ber_high > 0 and (p.ber == 0 or p.run_bers > 0)
    or not p.runs
      and p.frames >= 1
      and p.bits == p.frames * link.bits_per_frame
      and p.errors <= p.bits
      and p.frame_errors <= math.min(p.frames, p.errors)
  if not fits then check.fail("its counts do not fit each other or the link") end
end

---@param plain any
---@param link Link
---@return Probe
local function read_probe(plain, link)
  local p = {
    snr = check.snr(check_object("the probe", plain).snr),
    rule = sweep.read_stop_rule(check_object("rule", plain.rule)),
    slope = plain.slope and check.number("slope", plain.slope, 1e-9, 1e9),
    may_split = check.flag("may_split", plain.may_split) or nil,
    is_done = check.flag("is_done", plain.is_done) or nil,
    warning = plain.warning and check.text("warning", plain.warning),
    by_run = plain.by_run and check.numbers("by_run", plain.by_run, 1000),
  }
  for _, key in ipairs(probe.NUMBERS) do
    p[key] = plain[key] and check.number(key, plain[key], 0, 1e300)
  end
  if p.is_done or p.frames or p.runs then check_counts(p, link) end
  return p
end

---@param plain any
---@param curve Curve
---@return Point
local function read_answer(plain, curve)
  local point = {
    snr = check.snr(check_object("the point", plain).snr),
    ber = curve.target.ber,
    fer = curve.target.fer,
    frames = check.integer("frames", plain.frames, 0, math.maxinteger),
    seconds = check.number("seconds", plain.seconds, 0, 1e300),
    stop = check.text("stop", plain.stop):match("^[%a_]+$")
      or check.refuse("stop", plain.stop, "one word"),
    method = plain.method == "splitting" and "splitting" or "counting",
    warning = plain.warning and check.text("warning", plain.warning),
  }
  point.snr_low = check.number("snr_low", plain.snr_low, -1e300, point.snr)
  point.snr_high = check.number("snr_high", plain.snr_high, point.snr, 1e300)
  return required.place(point, curve.link)
end

---@param plain table
---@param curve Curve with its link
---@return Curve
function searches.read(plain, curve)
  curve.target, curve.probes = required.read_target(check_object("target", plain.target)), {}
  curve.reason = plain.reason and check.text("reason", plain.reason)
  for i, p in ipairs(document.check_list("probes", plain.probes, MOST_PROBES)) do
    curve.probes[i] = check.within("probe " .. i, read_probe, p, curve.link)
  end
  for i, point in ipairs(document.check_list("points", plain.points, 1)) do
    curve[i] = check.within("point " .. i, read_answer, point, curve)
  end
  return result.new_curve(curve)
end

return searches
