-- im.receive, which finds a link's frames in a recording and decodes them.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local Progress = require "imlab.util.progress"
local Recording = require "imlab.values.recording"
local Source = require "imlab.recording.source"
local band = require "imlab.recording.band"
local check = require "imlab.util.check"
local samples = require "imlab.files.samples"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"
local warn_of_contradictions = require "imlab.values.soft_answers"
local warn_of_slowness = require "imlab.values.slowness"
local warn_of_flaws = require "imlab.recording.flaws"
local with_one_version = require "imlab.own.one_version"

local receive = { keys = { "frames", "seed", "sample_rate", "carrier", "engine", "quiet" } }

---@param options table
---@return table # those that say how the frames lie in the file
local function read_options(options)
  local read = {}
  if options.frames ~= nil then
    read.frames = check.integer("frames", options.frames, 1, native.max_loop_frames)
  end
  if options.seed ~= nil then read.seed = check.seed(options.seed) end
  if options.sample_rate ~= nil then
    read.sample_rate = check.number("sample_rate", options.sample_rate, 1e-3, 1e15)
  end
  if options.carrier ~= nil then
    read.carrier = check.number("carrier", options.carrier, -1e12, 1e12)
  end
  return read
end

--- Where the band lies in the file, in Hz. A file that names its frequency on the air has the
--- carrier given on the air too.
---@param facts SampleFacts
---@param carrier number?
---@return number
local function shift_of(facts, carrier)
  if facts.is_real then return carrier or facts.carrier or band.SOUND_CARRIER end
  return carrier and carrier - (facts.frequency or 0) or 0
end

---@param path string
---@param link Link
---@param options table
---@return Source
local function open(path, link, options)
  local file, facts = samples.open(path, link.rx)
  local source = setmetatable({
    path = path,
    options = options,
    file = file,
    facts = facts,
    rate = options.sample_rate or facts.rate or band.rate(link),
    shift = shift_of(facts, options.carrier),
    seed = options.seed or facts.seed or 1,
  }, Source)
  if facts.channels ~= link.rx then
    check.fail(
      "it has %s, one for each receive antenna, and the link has rx = %d; set rx = %d",
      text.count(facts.channels, "channel"),
      link.rx,
      facts.channels
    )
  end
  band.check(link, source.rate, facts.is_real, source.shift)
  return source
end

---@param source Source
---@param link Link
---@param is_quiet boolean
local function find_frames(source, link, is_quiet)
  source.handle = source:search(link)
  do
    local line <close> = Progress.open("searching " .. source.path, is_quiet)
    repeat
      local share, is_done = source.handle:scan()
      line:update(share)
    until is_done
  end
  source.scan = source.handle:describe()
  if source.scan.found == 0 then
    check.fail("%s", require("imlab.recording.causes")(source, link))
  end
end

---@param source Source
---@param link Link
---@param engine string
---@param is_quiet boolean
---@return table counts
local function decode(source, link, engine, is_quiet)
  warn_of_slowness(Link.state(link), engine, false)
  local reception <close> = source:receive(link, engine)
  local line <close> = Progress.open("decoding " .. source.path, is_quiet)
  local done = 0
  while done < source.scan.found do
    done = reception:decode(done + 1)
    line:update(done / source.scan.found)
  end
  source:check_unchanged()
  return reception:counts()
end

---@param path string
---@param link Link
---@param options table?
---@return Recording
function receive.run(path, link, options)
  local _ <close> = native.plain_locale()
  samples.extension(path)
  link, options = Link.state(link, "link").link, check.options("im.receive", options, receive.keys)
  band.check_estimator(link)
  local given, is_quiet = read_options(options), check.flag("quiet", options.quiet) or settings.quiet
  local engine = check.choice("engine", options.engine or "fast", Link.ENGINES)
  local source, counts
  with_one_version(Link.processes(link), function()
    check.within("cannot receive " .. path, function()
      source = open(path, link, given)
      find_frames(source, link, is_quiet)
    end)
    counts = decode(source, link, engine, is_quiet)
  end)
  warn_of_contradictions(Link.state(link), Link.recorded_handle(link))
  warn_of_flaws(source, link, counts)
  return Recording.make(source, link, counts)
end

return receive
