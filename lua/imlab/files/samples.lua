-- Files of samples: SigMF, the raw formats of software radios, and WAV.
local native = require "imlab.native"
local check = require "imlab.util.check"
local sigmf = require "imlab.files.sigmf"

--- What a file says of itself, or what its name does.
---@class SampleFacts
---@field data string the file that has the samples
---@field type string "wav", or as SigMF names it
---@field channels integer?
---@field header integer? bytes to pass over
---@field trailer integer?
---@field rate number? in Hz
---@field frequency number? on the air, of a complex file's centre
---@field promised integer? the samples that it should have
---@field seed integer? of the frames that imlab has written to it
---@field carrier number? likewise, in a real file
---@field length integer? these three are known once it is open
---@field is_real boolean?
---@field is_cut boolean?

local samples = {}

--- The raw ones are those of GNU Radio, UHD, HackRF and RTL-SDR.
samples.TYPES = {
  ["sigmf-meta"] = "cf32_le",
  ["sigmf-data"] = "cf32_le",
  cf32 = "cf32_le",
  cs16 = "ci16_le",
  cs8 = "ci8",
  cu8 = "cu8",
  wav = "wav",
}

---@param path any
---@return string
function samples.extension(path) return check.extension(path, check.sorted_keys(samples.TYPES)) end

--- What a WAV file keeps beside its samples.
---@param carrier number
---@param seed integer
---@return string
function samples.comment(carrier, seed) return ("imlab carrier=%.17g seed=%d"):format(carrier, seed) end

--- Errors leave the file's name to the caller.
---@param path string
---@param channels integer of a file that does not say
---@return SampleFile
---@return SampleFacts
function samples.open(path, channels)
  local extension = samples.extension(path)
  local facts = extension:find("^sigmf") and sigmf.read(path)
    or { data = path, type = samples.TYPES[extension], channels = channels }
  local ok, file =
    pcall(native.samples, facts.data, facts.type, facts.channels, facts.header, facts.trailer)
  if not ok then
    check.fail("%s%s", facts.data ~= path and "its samples, " .. facts.data .. ": " or "", file)
  end
  local found = file:describe()
  facts.channels, facts.length, facts.is_real = found.channels, found.length, found.is_real
  facts.rate, facts.is_cut = found.rate or facts.rate, found.is_cut
    or found.length < (facts.promised or 0)
  local carrier, seed = (found.comment or ""):match("^imlab carrier=(%S+) seed=(%d+)")
  facts.carrier, facts.seed = tonumber(carrier), math.tointeger(seed) or facts.seed
  if found.length == 0 then check.fail("it has no samples") end
  return file, facts
end

--- What im.load gives: [i] for one channel, and else [channel][i].
---@param path string
---@param options table?
---@param notes Notes
---@return Array
function samples.load(path, options, notes)
  if next(options or {}) then
    check.fail("options name the columns or variables of a file, and a recording has none")
  end
  local file <close>, facts = samples.open(path, 1)
  if facts.length * facts.channels > native.max_elements then
    check.fail(
      "it has %d samples, and an array holds up to %d; im.receive takes any length",
      facts.length * facts.channels,
      native.max_elements
    )
  end
  if facts.is_cut then notes:warn("it is cut short, after %d samples", facts.length) end
  local values = file:read(0, facts.length)
  return facts.channels == 1 and values:reshape(facts.length) or values:transpose()
end

return samples
