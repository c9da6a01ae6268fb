-- One frame on the reference engine: stepping, and reading and overwriting its signals.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local steps = require "imlab.values.steps"
local text = require "imlab.util.text"
local value = require "imlab.util.value"
local warn_of_contradictions = require "imlab.values.soft_answers"
local warn_of_slowness = require "imlab.values.slowness"

local Frame = value.class("frame")
value.expose(Frame, { "link", "snr", "seed", "index" })

--- The key among a frame's signals of what its detector exposes.
local INSIDE = {}

Frame.keys = { "snr", "esn0", "seed", "index" }
Frame.signal_names = {}

--- By a signal's name its number, and by "snr" or "detector" that of the first signal to follow it.
local signal_number, first_after = {}, {}
for number, signal in ipairs(native.signals) do
  Frame.signal_names[number], signal_number[signal.name] = signal.name, number
  if signal.setting then first_after[signal.setting] = number end
end
local SYNCHRONISE = check.position("synchronise", native.stages)
local DETECT = check.position("detect", native.stages)
Frame.set_keys = text.append({ "snr", "esn0", "detector" }, Frame.signal_names)

--- Called with a frame's state after each change. Plot windows follow frames through it.
---@type fun(state: table)?
Frame.on_change = nil

--- Of the code whose files can be edited.
---@param link Link
---@return table<Process, table|string>
local function code_versions(link)
  local versions = {}
  for _, process in ipairs(Link.processes(link)) do
    versions[process] = process:version()
  end
  return versions
end

---@param state table
---@return boolean
local function is_outdated(state)
  for process, version in pairs(state.code_versions) do
    if process:version() ~= version then return true end
  end
  return false
end

---@param handle table
---@param link Link
---@param stage integer
local function run_to(handle, link, stage)
  if stage >= DETECT then warn_of_slowness(Link.state(link), "reference", true) end
  handle:run_to(stage)
end

---@param state table
---@param stage integer
local function go_to(state, stage)
  state.signals = {}
  if is_outdated(state) then
    state.ahead = nil
    state.handle:run_to(0)
  end
  run_to(state.handle, state.link, stage)
  warn_of_contradictions(Link.state(state.link), state.recorded and Link.recorded_handle(state.link))
  state.code_versions = code_versions(state.link)
  if Frame.on_change and not state.owed then Frame.on_change(state) end
end

--- The number of the step that the frame is at, or owes. After its last it is the last of all.
---@param frame Frame
---@return integer
function Frame.aim_of(frame)
  local state = Frame.state(frame)
  return state.owed or frame.done and native.last_step or state.handle:step()
end

--- Notes a stage for Frame.catch_up to run to. Until then, the frame's windows are left as they are.
---@param frame Frame
---@param stage integer?
function Frame.aim(frame, stage) Frame.state(frame).owed = stage end

--- Goes back to the start and owes the stages, so that a change costs no run of the chain.
---@param frame Frame
function Frame.postpone(frame)
  Frame.aim(frame, Frame.aim_of(frame))
  go_to(Frame.state(frame), 0)
end

---@param frame Frame
function Frame.catch_up(frame)
  local state = Frame.state(frame)
  if not state.owed then return end
  go_to(state, state.owed)
  state.owed = nil
  if Frame.on_change then Frame.on_change(state) end
end

--- A value that is another after each change of the frame.
---@param frame Frame
---@return any
function Frame.version(frame) return Frame.state(frame).signals end

--- Changes the link, snr, seed, index or pins, and redoes the stages. An error changes nothing.
--- With `recorded`, a RecordedFrame, the snr, seed and index are the recording's.
---@param state table
---@param changes table
---@param stage integer?
function Frame.rebuild(state, changes, stage)
  changes = check.copy(changes)
  local new = setmetatable(changes, { __index = state })
  if new.recorded and (rawget(new, "link") or rawget(new, "recorded")) then
    new.taken = rawget(new, "taken") or new.recorded.source:take(new.link, new.recorded.number)
    new.snr, new.seed, new.index = new.taken.snr, new.taken.seed, new.taken.index
  end
  local link = new.recorded and Link.recorded_handle(new.link) or Link.state(new.link).handle
  local handle, pins = native.frame(link, true), {}
  handle:start(new.seed, new.index, new.link:n0(new.snr))
  if new.recorded then handle:feed(new.taken) end
  for name, values in pairs(new.pins) do
    pins[name] = handle:pin(signal_number[name], values)
  end
  stage = stage or state.handle:step()
  run_to(handle, new.link, stage)
  for key, changed in pairs(changes) do
    state[key] = changed
  end
  state.handle, state.pins, state.ahead = handle, pins, nil
  state.code_versions = code_versions(state.link)
  go_to(state, stage)
end

---@param description table
---@param stage integer
---@return Frame
local function open(description, stage)
  local state = {}
  Frame.rebuild(state, description, stage)
  state.frame = Frame.new(state)
  return state.frame
end

---@param link Link
---@param options table
---@return Frame
function Frame.make(link, options)
  options = check.options("link:frame", options, Frame.keys)
  local axis = check.axis(options)
  return open({
    link = link,
    snr = Link.snr(link, axis, options[axis]),
    seed = check.seed(options.seed),
    index = check.index(options.index or 1),
    pins = {},
  }, 0)
end

---@param link Link
---@param recorded RecordedFrame
---@return Frame
function Frame.of_recording(link, recorded)
  return open({ link = link, recorded = recorded, pins = {} }, 0)
end

--- Where a frame is in its recording, or nothing for a simulated one.
---@param frame Frame?
---@return RecordedFrame?
function Frame.recorded(frame) return frame and Frame.state(frame).recorded end

--- Such as "frame 3", or "recorded frame 3", which counts as recording:frame does.
---@param frame Frame
---@return string
function Frame.name(frame)
  local recorded = Frame.recorded(frame)
  return recorded and "recorded frame " .. recorded.number or "frame " .. frame.index
end

--- Refuses, on a frame of a recording, what only a simulation knows.
---@param frame Frame
---@param what string
function Frame.check_simulated(frame, what)
  if Frame.recorded(frame) then
    check.fail("a recorded frame has no %s, which only a simulation knows", what)
  end
end

---@return Frame
function Frame.methods:copy()
  local state = Frame.state(self)
  return open({
    link = state.link,
    snr = state.snr,
    seed = state.seed,
    index = state.index,
    pins = state.pins,
    recorded = state.recorded,
    taken = state.taken,
  }, state.handle:step())
end

---@param state table
---@return boolean
local function ends_a_round(state)
  return Frame.fields.stage(state) == table.remove(Frame.fields.stages(state))
end

--- The frame after the last stage of its round: itself, or a copy that has run ahead.
---@param frame Frame
---@return Frame
function Frame.finished(frame)
  local state = Frame.state(frame)
  if is_outdated(state) then go_to(state, state.handle:step()) end
  if ends_a_round(state) then return frame end
  if not state.ahead or state.ahead.round ~= frame.round then
    state.ahead = frame:copy():run(table.remove(frame.stages))
  end
  return state.ahead
end

---@class Stack one of a detector's values in all subblocks
---@field rows Array a row for each subblock
---@field shape integer[] of the value in one

--- What the detector exposes of a finished frame, with its own bits and bit_llr.
---@param frame Frame
---@return table<string, Stack>
function Frame.inside(frame)
  local state = Frame.state(frame)
  state.signals[INSIDE] = state.signals[INSIDE]
    or native.detect_frame(
      Link.state(state.link).handle,
      frame.y,
      frame.h,
      frame.detector_n0,
      state.index,
      frame.prior
    )
  return state.signals[INSIDE]
end

---@param state table
---@return string[]
function Frame.fields.stages(state)
  local names = {}
  for number, name in ipairs(native.stages) do
    local is_shown = not state.recorded or number >= SYNCHRONISE
    if is_shown and state.handle:has_stage(number) then names[#names + 1] = name end
  end
  return names
end

---@param state table
---@return string
function Frame.fields.stage(state) return native.stages[state.handle:stage()] or "start" end

---@param state table
---@return boolean
function Frame.fields.done(state)
  return ends_a_round(state) and Frame.fields.round(state) == state.link.iterations
end

---@param state table
---@return integer
function Frame.fields.round(state) return steps.round_of(state.handle:step()) end

---@param state table
---@return table[]
function Frame.fields.rounds(state) return state.handle:rounds() end

---@param state table
---@return number
function Frame.fields.esn0(state) return Link.esn0(state.link, state.snr) end

---@param state table
---@return number
function Frame.fields.n0(state) return state.link:n0(state.snr) end

--- It depends on what a user's stage or an estimator makes of this frame, so with those it looks ahead.
---@param state table
---@return number
function Frame.fields.detector_n0(state)
  local waits = Link.has_own_stage(state.link) and not select(2, Frame.stage_of(state, "stripped"))
    or select(2, Frame.stage_of(state, "csi_noise")) == false
  return (waits and Frame.state(Frame.finished(state.frame)) or state).handle:detector_n0()
end

for _, key in ipairs { "errors", "index_errors", "symbol_errors" } do
  Frame.fields[key] = function(state)
    return ends_a_round(state) and state.handle:count()[key] or nil
  end
end

---@param state table
---@return table[]?
function Frame.fields.mistakes(state) return ends_a_round(state) and state.handle:mistakes() or nil end

--- The stage that makes a signal, and whether it has run. Nothing where the link lacks the signal.
---@param state table
---@param name string
---@return string?
---@return boolean?
function Frame.stage_of(state, name)
  local stage = state.handle:stage_of(signal_number[name])
  if stage then return native.stages[stage], stage <= state.handle:stage() end
end

for name, number in pairs(signal_number) do
  Frame.fields[name] = function(state)
    local stage, reached = Frame.stage_of(state, name)
    if not stage and native.stage_kinds[native.signals[number].stage].is_simulated then
      Frame.check_simulated(state.frame, name)
    end
    if stage and not reached then
      check.fail(
        '%s comes from the stage "%s", and this frame is at "%s"; run it further first',
        name,
        check.position(stage, Frame.fields.stages(state)) and stage or "synchronise",
        Frame.fields.stage(state)
      )
    end
    state.signals[name] = state.signals[name] or state.handle:read(number)
    return state.signals[name]
  end
end

---@param stage string?
---@param round integer?
---@return Frame
function Frame.methods:run(stage, round)
  local state = Frame.state(self)
  if stage ~= nil then check.choice("stage", stage, text.append({ "start" }, self.stages)) end
  if round ~= nil then
    round, stage =
      check.integer("round", round, 1, state.link.iterations), stage or table.remove(self.stages)
  end
  go_to(state, steps.of_stage(stage, round or self.round))
  return self
end

---@param frame Frame
---@param count any
---@param direction integer
---@return Frame
local function move(frame, count, direction)
  local state = Frame.state(frame)
  count = direction * check.integer("count", count or 1, 0, 1000)
  go_to(state, steps.moved(frame, state.handle:step(), count))
  return frame
end

---@param count integer?
---@return Frame
function Frame.methods:step(count) return move(self, count, 1) end

---@param count integer?
---@return Frame
function Frame.methods:back(count) return move(self, count, -1) end

---@param state table
---@param number integer
---@param stage integer?
---@return Frame
local function go_to_recorded(state, number, stage)
  Frame.rebuild(state, { recorded = { source = state.recorded.source, number = number }, pins = {} }, stage)
  return state.frame
end

---@return Frame
function Frame.methods:next()
  local state = Frame.state(self)
  if state.recorded then return go_to_recorded(state, state.recorded.source:next(state.recorded.number)) end
  Frame.rebuild(state, { index = state.index + 1, pins = {} })
  return self
end

---@return Frame
function Frame.methods:next_error()
  local recorded = Frame.recorded(self)
  if recorded then
    local number = recorded.source:next_error(self.link, recorded.number)
    return go_to_recorded(Frame.state(self), number, native.last_step)
  end
  local sweep = require "imlab.measure.sweep"
  local search = sweep.start_search(Frame.state(self).frame)
  sweep.finish(search)
  Frame.rebuild(Frame.state(self), { index = sweep.found(search), pins = {} }, native.last_step)
  return self
end

--- The pins that survive a change to the signal of this number.
---@param state table
---@param pins table<string, Array>
---@param changed integer
---@return table<string, Array>
local function pins_left(state, pins, changed)
  local kept = {}
  for name, values in pairs(pins) do
    if state.handle:outlives(signal_number[name], changed) then kept[name] = values end
  end
  return kept
end

--- Users expect a change of one signal to redo later ones, but not that a setting undoes their work.
---@param before table<string, Array>
---@param after table<string, Array>
---@param changes table
---@param setting string
local function warn_of_dropped_pins(before, after, changes, setting)
  local dropped = {}
  for _, name in ipairs(Frame.signal_names) do
    local is_dropped = before[name] and not after[name] and changes[name] == nil
    dropped[#dropped + 1] = is_dropped and name or nil
  end
  if not dropped[1] then return end
  text.warn(
    "warning: a change of %s makes %s anew, so your own values are gone; set them again to keep them",
    setting,
    table.concat(dropped, " and ")
  )
end

--- A recording has fixed all that lies before its first stage.
---@param state table
---@param changes table
local function check_recorded_changes(state, changes)
  for key in pairs(changes) do
    local stage = signal_number[key] and state.handle:stage_of(signal_number[key])
    if key == "snr" or key == "esn0" or stage and stage < SYNCHRONISE then
      check.fail("%s is fixed by the recording; a frame of link:frame can have another", key)
    end
  end
end

---@param changes table
---@return Frame
function Frame.methods:set(changes)
  local state = Frame.state(self)
  if check.is_plain(changes) and changes.channel ~= nil then
    check.fail(
      "a frame's channel is its taps, [r][t][path], or its response, [k][r][t]; set one of them"
    )
  end
  changes = check.options("frame:set", changes, Frame.set_keys)
  if state.recorded then check_recorded_changes(state, changes) end
  local new, axis = { pins = state.pins }, check.axis(changes)
  if changes[axis] ~= nil then
    new.snr, new.pins =
      Link.snr(state.link, axis, changes[axis]), pins_left(state, new.pins, first_after.snr)
  end
  if changes.detector ~= nil then
    new.link, new.pins =
      state.link:with { detector = changes.detector },
      pins_left(state, new.pins, first_after.detector)
  end
  local before, after_settings = state.pins, check.copy(new.pins)
  for number, name in ipairs(Frame.signal_names) do
    if changes[name] ~= nil then
      if native.signals[number].is_inside then
        check.fail(
          "no later stage reads %s, which is inside the detector; set y, h, decided or bit_llr",
          name
        )
      end
      new.pins = pins_left(state, new.pins, number)
      new.pins[name] = changes[name] or nil
    end
  end
  Frame.rebuild(state, new)
  warn_of_dropped_pins(before, after_settings, changes, changes[axis] ~= nil and axis or "detector")
  return self
end

---@param state table
---@return table
function Frame.identity(state)
  local arrived = state.recorded and state.taken.spectrum
  return { state.link, state.snr, state.seed, state.index, state.pins, arrived }
end

---@param state table
---@param key any
---@param new any
function Frame.assign(state, key, new)
  state.frame:set { [type(key) == "string" and key or tostring(key)] = new or false }
end

---@param state table
---@return string
function Frame.show(state)
  return table.concat(require("imlab.reports.stages").describe(state.frame), "\n")
end

---@param subblock integer
---@return table
function Frame.methods:inspect(subblock)
  return require("imlab.reports.explain").inspect(Frame.finished(self), subblock)
end

---@param antenna integer?
---@param subblock integer?
---@return string
function Frame.methods:explain(antenna, subblock)
  return table.concat(
    require("imlab.reports.explain").lines(Frame.finished(self), antenna, subblock),
    "\n"
  )
end

---@param kind string
---@param options table?
function Frame.methods:plot(kind, options)
  require("imlab.plot").frame(Frame.state(self).frame, kind, options)
end

---@param path string
---@param options table?
function Frame.methods:save(path, options)
  local files, frame = require "imlab.files", Frame.state(self).frame
  options = check.options("frame:save", type(options) == "table" and options or nil, { "outputs" })
  if not check.flag("outputs", options.outputs) then return files.save(path, frame) end
  check.extension(path, { "mat" })
  files.save(path, files.with_outputs(Frame.finished(frame)))
end

return Frame
