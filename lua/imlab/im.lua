-- The public module. help/ describes every name here.
local native = require "imlab.native"
local Channel = require "imlab.values.channel"
local Codebook = require "imlab.values.codebook"
local Constellation = require "imlab.values.constellation"
local Detector = require "imlab.values.detector"
local Link = require "imlab.values.link"
local Lut = require "imlab.values.lut"
local Stage = require "imlab.values.stage"
local array = require "imlab.values.array"
local check = require "imlab.util.check"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"
local value = require "imlab.util.value"

--- A function of a module that is loaded when first called, which keeps the start quick.
---@param module string
---@param name string
---@param arguments integer
---@return function
local function later(module, name, arguments)
  return function(...) return require(module)[name](table.unpack({ ... }, 1, arguments)) end
end

---@param name string
---@param module string
---@return fun(path: string, options: table?): any
local function typed_loader(name, module)
  return function(path, options)
    local reader = require(module)
    return require("imlab.files").load_typed(
      path,
      reader.read,
      check.options(name, options, reader.keys)
    )
  end
end

---@param path string
---@param options table?
---@return Channel
local function load_channel(path, options)
  local extension = type(path) == "string" and path:lower():match("%.(%a+)$")
  if check.position(extension, { "npy", "npz", "mat" }) then
    check.fail(
      "im.channel.load reads a table of delays and powers; for draws use im.channel{taps=%q}, or responses=",
      path
    )
  end
  return typed_loader("im.channel.load", "imlab.files.profile")(path, options)
end

local im = {
  version = native.version,
  rank = 0,
  ranks = 1,

  link = Link.make,
  codebook = Codebook.make,
  constellation = Constellation.make,
  detector = Detector.make,
  equalizer = require("imlab.values.equalizer").make,
  estimator = require("imlab.values.estimator").make,
  stage = Stage.make,
  channel = value.callable({ load = load_channel }, Channel.make),
  lut = value.callable({
    paper = Lut.paper,
    combinatorial = Lut.combinatorial,
    lexicographic = Lut.lexicographic,
    design = Lut.design,
    load = typed_loader("im.lut.load", "imlab.files.patterns"),
  }, Lut.make),

  sweep = later("imlab.measure.sweep", "run", 1),
  required_snr = later("imlab.measure.required", "run", 1),
  papr = later("imlab.measure.papr", "run", 1),
  rate = later("imlab.measure.sweep", "rate", 3),
  compare = later("imlab.compare", "run", 3),
  dataset = later("imlab.measure.dataset", "write", 3),
  batches = later("imlab.measure.batches", "open", 2),
  receive = later("imlab.recording.receive", "run", 3),
  theory = later("imlab.measure.theory", "curve", 4),
  spectrum = later("imlab.measure.theory", "spectrum", 1),
  complexity = later("imlab.measure.complexity", "run", 1),
  curve = later("imlab.values.curve", "make", 3),
  gain = later("imlab.measure.analysis", "gain", 3),
  plot = later("imlab.plot", "anything", 3),
  figure = later("imlab.plot", "panels", 1),
  save = later("imlab.files", "save", 2),
  load = later("imlab.files", "load_for_user", 2),

  math = require "imlab.values.calculator",
  complex = array.complex,
  zeros = native.zeros,
  eye = array.eye,
  solve = native.solve,
  inverse = array.inverse,
  qr = native.qr,
  svd = native.svd,
}

---@param values table|Array
---@param dimensions integer?
---@return Array
function im.array(values, dimensions) return native.array(values, dimensions) end

---@param signal table|Array
---@return Array
function im.fft(signal) return native.fft(signal, false) end

---@param spectrum table|Array
---@return Array
function im.ifft(spectrum) return native.fft(spectrum, true) end

local LONGEST_RANGE = 100000

--- The call that was meant, if the arguments make more sense in MATLAB's order, from:step:to.
---@param from number
---@param to number
---@param step number
---@return string?
local function in_our_order(from, to, step)
  local as_given, swapped = (to - from) / step, (step - from) / to
  local looks_odd = as_given < 2 or as_given % 1 ~= 0 or step == 0
  if
    to ~= 0
    and to ~= from
    and looks_odd
    and swapped >= 1
    and (swapped > as_given or step == 0)
  then
    return ("the step comes last: for %g to %g in steps of %g, type im.range(%g, %g, %g)"):format(
      from,
      step,
      to,
      from,
      step,
      to
    )
  end
end

---@param from number
---@param to number
---@param step number?
---@return number[]
function im.range(from, to, step)
  check.number("from", from, -1e15, 1e15)
  check.number("to", to, -1e15, 1e15)
  local meant = step and in_our_order(from, to, check.number("step", step, -1e15, 1e15))
  step = step or (to < from and -1 or 1)
  if step == 0 or (to - from) * step < 0 then
    check.refuse(
      "step",
      step,
      ("one that leads from %g to %g%s"):format(from, to, meant and "; " .. meant or "")
    )
  end
  local steps, list = (to - from) / step + 1e-9, {}
  if steps >= LONGEST_RANGE then
    check.fail("this range has %.4g values; the limit is %d", steps + 1, LONGEST_RANGE)
  end
  for i = 0, math.floor(steps) do
    local rounded = tonumber(("%.12g"):format(from + i * step + 0.0)) -- 0.3, not 0.30000000000000004
    list[i + 1] = math.abs(rounded) < 1e-9 * math.abs(step) and 0 or rounded
  end
  if meant and settings.note then
    settings.note(("this range has only %s; %s"):format(text.count(#list, "value"), meant))
  end
  return list
end

return im
