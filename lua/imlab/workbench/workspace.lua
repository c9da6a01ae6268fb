-- The bare words: a thin layer that holds a current frame, with its link, and the last result.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local im = require "imlab.im"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"
local value = require "imlab.util.value"

local workspace = {}

--- The frame is made when first needed, since a link may be too large to step.
local state = { link = Link.make(), snr = 10, seed = 1, index = 1 }

---@param result Result
function settings.on_result(result) state.result = result end

---@return Frame
function workspace.frame()
  state.frame = state.frame
    or state.link:frame { snr = state.snr, seed = state.seed, index = state.index }
  return state.frame
end

--- The frame, if there is one already.
---@return Frame?
function workspace.open_frame() return state.frame end

local Current = value.class("workspace")
Current.fields.frame = workspace.frame
value.expose(Current, { "result" })
for _, key in ipairs { "link", "snr", "seed", "index" } do
  Current.fields[key] = function() return (state.frame or state)[key] end
end
---@return number
function Current.fields.esn0() return Link.esn0(workspace.current.link, workspace.current.snr) end
local current = Current.new(state)
workspace.current = current

---@return string
function Current.show()
  return ("%s\n  snr=%g  esn0=%.4g  seed=%d  index=%d  N0F %s"):format(
    current.link,
    current.snr,
    current.esn0,
    current.seed,
    current.index,
    text.number(current.link:n0(current.snr))
  )
end

---@return table
function Current.identity() return { current.link, current.snr, current.seed, current.index } end

---@param _ table
---@param key any
function Current.assign(_, key)
  check.fail("current.%s cannot be assigned; use set{...}, set(link) or set(frame)", key)
end

workspace.set_keys = text.append({ "snr", "esn0", "seed", "index" }, Link.keys)

--- Keeps the frame object, and so the windows that follow it, wherever the new link can be stepped.
---@param place table
---@param same_draws boolean
local function move_to(place, same_draws)
  local frame = state.frame
  if frame and same_draws then
    frame:set { snr = place.snr ~= frame.snr and place.snr or nil, detector = place.detector }
  elseif frame and pcall(native.frame, Link.state(place.link).handle) then
    local stage = frame.done and native.last_step or nil
    Frame.rebuild(
      Frame.state(frame),
      { link = place.link, snr = place.snr, seed = place.seed, index = place.index, pins = {} },
      stage
    )
  else
    state.frame, state.link, state.snr, state.seed, state.index =
      nil, place.link, place.snr, place.seed, place.index
  end
end

--- A recorded frame takes another receiver, and nothing else.
---@param changes table
local function change_receiver(changes)
  local frame, LEAVE = state.frame, "set(current.link) returns to a simulation"
  for _, key in ipairs { "snr", "esn0", "seed", "index" } do
    if changes[key] ~= nil then check.fail("%s is fixed by the recording; %s", key, LEAVE) end
  end
  local link, stage = frame.link:with(changes), frame.done and native.last_step or nil
  local ok, problem = pcall(Frame.rebuild, Frame.state(frame), { link = link, pins = {} }, stage)
  if not ok then check.fail("%s; %s", problem, LEAVE) end
end

---@param changes table|Link|Frame
function workspace.set(changes)
  if Frame.is(changes) then
    state.frame = changes
    if package.loaded["imlab.plot"] then require("imlab.plot").follow(changes) end
    return
  end
  local link = Link.is(changes) and changes
  changes =
    check.copy(check.options("set", not link and (changes or false) or nil, workspace.set_keys))
  if Frame.recorded(state.frame) then
    if not link then return change_receiver(changes) end
    local frame = state.frame
    state.frame, state.link, state.snr, state.seed = nil, frame.link, frame.snr, frame.seed
    state.index = frame.index
  end
  local axis = check.axis(changes)
  local snr = changes[axis] or current[axis]
  local place = {
    seed = check.seed(changes.seed or current.seed),
    index = check.index(changes.index or current.index),
    detector = changes.detector,
  }
  changes[axis], changes.seed, changes.index = nil, nil, nil
  place.link = link or next(changes) and current.link:with(changes) or current.link
  place.snr, changes.detector = Link.snr(place.link, axis, snr), nil
  move_to(
    place,
    not link and not next(changes) and place.seed == current.seed and place.index == current.index
  )
end

--- Whether a variable holds a value that set{} would take for its name, and that would change something.
---@param key string
---@return boolean
local function looks_like_setting(key)
  local given = _G[key]
  if not check.position(key, workspace.set_keys) or key == "label" then return false end
  if type(given) ~= "number" and type(given) ~= "string" and type(given) ~= "boolean" then
    return false
  end
  if not check.position(key, Link.keys) then
    return type(given) == "number" and given ~= current[key]
  end
  return given ~= current.link[key]
    and pcall(native.link, { k = key == "n" and 1 or nil, [key] = given }, {})
end

--- What to tell someone who has set these variables, and may take them for the link's parameters.
---@param names string[]
---@return string?
function workspace.mistaken_settings(names)
  local now, wanted = {}, {}
  for _, key in ipairs(names) do
    if looks_like_setting(key) then
      local held = check.position(key, Link.keys) and Link.brief(current.link, key)
        or text.number(current[key], 6)
      now[#now + 1] = key .. "=" .. held
      wanted[#wanted + 1] = key .. "=" .. require("imlab.util.serialize").source(_G[key])
    end
  end
  return now[1]
    and ("that made a variable, and run() still uses %s; to change it, type set{%s}"):format(
      table.concat(now, ", "),
      table.concat(wanted, ", ")
    )
end

--- Fills in what a sweep's options leave out: the current link and seed, and a whole curve.
---@param options table
---@return table
function workspace.fill_sweep(options)
  options[1], options.seed = options[1] or current.link, options.seed or current.seed
  if options.snr == nil and options.esn0 == nil then
    if not next(require("imlab.measure.sweep").read_stop_rule(options)) then
      require("imlab.measure.ration").mark_unchosen(options)
    end
    local splits = options.method == "splitting"
    local refine = require "imlab.measure.refine"
    options.snr = splits and im.range(0, 150, 5) or im.range(0, 50, refine.FIRST_STEP)
    if not splits then refine.allow(options) end
    options.min_ber = options.min_ber or splits and 1e-12 or 1e-5
  end
  return options
end

--- Prints a value, which the prompt then does not echo.
---@param shown any
---@param returned any
---@return any
local function tell(shown, returned)
  print(shown)
  settings.shown = returned or shown
  return settings.shown
end

local words = { im = im, current = current }
workspace.words = words

---@param changes table|Link|Frame
---@return Link
function words.set(changes)
  workspace.set(changes)
  return tell(Frame.is(changes) and changes or current, current.link)
end

---@param thing any
function words.show(thing)
  if thing == nil then thing = current end
  if thing == "parameters" then thing = require("imlab.reports.link").parameters(current.link) end
  if check.position(thing, Frame.signal_names) then thing = workspace.frame()[thing] end
  print(require("imlab.util.serialize").pretty(thing))
end

---@param count integer?
---@return Frame
function words.step(count)
  local frame = workspace.frame()
  if frame.done then
    return tell(
      "This frame is done: back() returns, next_frame() goes on, explain() looks inside.",
      frame
    )
  end
  for _ = 1, check.integer("count", count or 1, 1, 1000) do
    if not frame.done then tell(frame:step()) end
  end
  return frame
end

for word, method in pairs {
  back = "back",
  run = "run",
  next_frame = "next",
  next_error = "next_error",
} do
  words[word] = function(...) return tell(Frame.methods[method](workspace.frame(), ...)) end
end

---@param antenna integer?
---@param subblock integer?
function words.explain(antenna, subblock) print(workspace.frame():explain(antenna, subblock)) end

---@param options table?
---@return Result
function words.sweep(options)
  options = check.copy(check.options("sweep", options, require("imlab.measure.sweep").keys, true))
  if options.snr == nil and options.esn0 == nil and _G.snr ~= nil and settings.note then
    settings.note("this sweeps the default range; for your variable snr, type sweep{snr=snr}")
  end
  return im.sweep(workspace.fill_sweep(options))
end

---@return Result
local function last_result()
  return state.result or check.fail("there is no result yet; run sweep() first")
end

---@param path string
function words.save(path)
  local is_script = check.extension(path, { "lua", "json", "csv", "mat", "tex", "md" }) == "lua"
  im.save(path, is_script and workspace.frame() or last_result())
end

words.plot = value.callable({ xy = im.plot }, im.plot)
for _, kind in ipairs {
  "constellation",
  "llr",
  "histogram",
  "bit_llr",
  "grid",
  "errors",
  "channel",
  "exit",
  "phase",
  "timing",
  "pilots",
  "cells",
  "doppler",
  "matrix",
  "passes",
  "waveform",
  "spectrum",
  "papr",
} do
  words.plot[kind] = function(options) workspace.frame():plot(kind, options) end
end

---@param options table?
function words.plot.ber(options) last_result():plot(options) end

---@return string[]
function words.plot.windows() return require("imlab.plot.window").list() end

---@param name string?
function words.plot.close(name)
  local window = require "imlab.plot.window"
  if window.list()[1] or require("imlab.plot").mode() == "window" then window.close(name) end
end

---@param topic any
function words.help(topic) print(require("imlab.help").text(topic)) end

function words.tui() require("imlab.tui").run() end

return workspace
