-- The options of each function, for completion.
local Frame = require "imlab.values.frame"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"

--- The keys of the table that a function takes, by the function's last name.
---@param callee string
---@return string[]?
return function(callee)
  local owner, name = callee:match("([%w_]*)[.:]?([%w_]*)$")
  name = name ~= "" and name or owner
  local plots = require "imlab.plot.curves"
  if owner == "plot" and check.position(name, require("imlab.plot.signals").all_kinds) then
    return require("imlab.plot.signals").keys
  end
  if callee == "plot" then return plots.xy_keys end
  if callee:find(":set$") then return Frame.set_keys end
  return ({
    set = require("imlab.workbench.workspace").set_keys,
    link = Link.keys,
    with = Link.keys,
    frame = Frame.keys,
    detect = Link.detect_keys,
    sweep = require("imlab.measure.sweep").keys,
    required_snr = require("imlab.measure.required").keys,
    papr = require("imlab.measure.papr").keys,
    figure = require("imlab.plot.panels").keys,
    vary = Link.keys,
    compare = require("imlab.compare").keys,
    dataset = require("imlab.measure.dataset").keys,
    batches = require("imlab.measure.batches").keys,
    receive = require("imlab.recording.receive").keys,
    transmit = require("imlab.recording.transmit").keys,
    detector = require("imlab.own.kind").keys,
    equalizer = require("imlab.own.kind").keys,
    estimator = require("imlab.own.kind").keys,
    stage = require("imlab.own.kind").keys,
    codebook = require("imlab.values.codebook").keys,
    channel = require("imlab.values.channel").keys,
    design = require("imlab.values.lut").design_keys,
    plot = plots.keys,
    ber = plots.keys,
    xy = plots.xy_keys,
  })[name]
end
