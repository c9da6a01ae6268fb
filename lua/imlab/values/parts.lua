-- The parameters of a link that can be a user's own value, and how each goes to C and to files.
local Channel = require "imlab.values.channel"
local Codebook = require "imlab.values.codebook"
local Constellation = require "imlab.values.constellation"
local Detector = require "imlab.values.detector"
local Equalizer = require "imlab.values.equalizer"
local Estimator = require "imlab.values.estimator"
local Lut = require "imlab.values.lut"
local Stage = require "imlab.values.stage"

---@class Part
---@field class Class
---@field named table<string, any>? for code, which a link can ask for by name
---@field binding fun(own: any, holder: {link: Link}): table what native.link takes
---@field to_plain fun(own: any): table
---@field from_plain fun(plain: table): any

---@param class OwnClass
---@return Part
local function code_part(class)
  return {
    class = class,
    named = class.named,
    binding = class.binding,
    to_plain = class.to_plain,
    from_plain = class.from_plain,
  }
end

---@type table<string, Part>
return {
  scheme = {
    class = Codebook,
    binding = Codebook.binding,
    to_plain = Codebook.to_plain,
    from_plain = Codebook.from_plain,
  },
  mod = {
    class = Constellation,
    binding = function(own) return { points = Constellation.state(own).given } end,
    to_plain = function(own) return { points = Constellation.state(own).given:table() } end,
    from_plain = function(plain) return Constellation.make(plain.points) end,
  },
  lut = {
    class = Lut,
    binding = function(own) return Lut.state(own) end,
    to_plain = function(own) return { rows = Lut.state(own).rows } end,
    from_plain = function(plain) return plain.rows end,
  },
  channel = {
    class = Channel,
    binding = function(own) return Channel.paths(Channel.state(own)) end,
    to_plain = Channel.to_plain,
    from_plain = Channel.from_plain,
  },
  detector = code_part(Detector),
  estimator = code_part(Estimator),
  equalizer = code_part(Equalizer),
  tx_stage = code_part(Stage),
  rx_stage = code_part(Stage),
}
