-- link:transmit, which writes frames for a radio or a loudspeaker to play.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local Progress = require "imlab.util.progress"
local band = require "imlab.recording.band"
local check = require "imlab.util.check"
local samples = require "imlab.files.samples"
local settings = require "imlab.util.settings"
local sigmf = require "imlab.files.sigmf"
local text = require "imlab.util.text"
local with_one_version = require "imlab.own.one_version"

local transmit = { keys = { "frames", "seed", "oversample", "carrier", "quiet" } }

local DEFAULT_FRAMES, HIGHEST_SOUND_RATE = 100, 1e9

--- A resampler gets the symbols at twice their rate, since it cuts the edges of a full band.
---@param link Link
---@param oversample integer?
---@return number rate
---@return integer factor
local function sound_rate(link, oversample)
  if not oversample then return band.SOUND_RATE, 2 end
  local rate = oversample * band.rate(link)
  if rate > HIGHEST_SOUND_RATE then
    check.refuse("oversample", oversample, "one that keeps a WAV file's rate up to 1 GHz")
  end
  local whole = math.floor(rate + 0.5)
  return whole, whole == rate and oversample or 2
end

---@param link Link
---@param path string
---@param options table
---@return table
local function read_plan(link, path, options)
  local extension = samples.extension(path)
  local oversample = options.oversample ~= nil
      and check.integer("oversample", options.oversample, 1, native.most_oversampling)
    or nil
  local carrier = options.carrier ~= nil and check.number("carrier", options.carrier, -1e12, 1e12)
  local plan = {
    link = Link.state(link).handle,
    path = path,
    type = samples.TYPES[extension],
    frames = check.integer("frames", options.frames or DEFAULT_FRAMES, 1, native.max_loop_frames),
    seed = check.seed(options.seed),
    factor = oversample or 1,
    hertz = (oversample or 1) * band.rate(link),
    rate = 1,
  }
  if extension == "wav" then
    plan.rate, plan.factor = sound_rate(link, oversample)
    plan.hertz, carrier = plan.rate, carrier or band.SOUND_CARRIER
  elseif extension:find("^sigmf") then -- whose carrier is on the air, and not in the samples
    plan.metadata, plan.path = sigmf.paths(path)
    plan.frequency, carrier = carrier or nil, 0
  end
  band.check(link, plan.hertz, extension == "wav", carrier or 0)
  plan.ratio = plan.hertz == plan.factor * band.rate(link) and plan.factor
    or plan.hertz / band.rate(link)
  plan.carrier, plan.comment = (carrier or 0) / plan.hertz, samples.comment(carrier or 0, plan.seed)
  return plan
end

---@param link Link
---@param plan table
---@param is_quiet boolean
local function write(link, plan, is_quiet)
  if plan.metadata then native.write(plan.metadata) end
  local transmitter <close>, length = native.transmitter(plan)
  local metadata = plan.metadata and sigmf.encode(link, plan, length)
  do
    local line <close> = Progress.open("writing " .. plan.path, is_quiet)
    repeat
      local done = transmitter:advance()
      line:update(done)
    until done == 1
  end
  if metadata then native.write(plan.metadata, metadata) end
  if is_quiet then return end
  text.inform(
    "wrote %s: %s in %s s, at %.10g samples a second",
    plan.metadata or plan.path,
    text.count(plan.frames, "frame"),
    text.number(length / plan.hertz),
    plan.hertz
  )
end

---@param link Link
---@param path string
---@param options table?
function transmit.run(link, path, options)
  local _ <close> = native.plain_locale()
  options = check.options("link:transmit", options, transmit.keys)
  band.check_estimator(link)
  local plan = read_plan(link, path, options)
  local is_quiet = check.flag("quiet", options.quiet) or settings.quiet
  require("imlab.workbench.launcher").check()
  if settings.leader then
    with_one_version(Link.processes(link), function() write(link, plan, is_quiet) end)
  end
  native.await_leader()
end

return transmit
