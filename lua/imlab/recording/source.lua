-- An open recording whose frames have been found. Any receiver for those frames can decode them.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local band = require "imlab.recording.band"
local check = require "imlab.util.check"

---@class Source
---@field path string
---@field options table those of im.receive that find its frames again
---@field file SampleFile
---@field facts SampleFacts
---@field rate number the file's, in Hz
---@field shift number of the band within the file, in Hz
---@field seed integer
---@field handle RecordingHandle
---@field scan Scan
local Source = {}
Source.__index = Source

---@class RecordedFrame
---@field source Source
---@field number integer among the frames that were found

--- A search for the link's frames, which has not begun.
---@param self Source
---@param link Link
---@param changes table? to how the frames are taken to lie in the file
---@return RecordingHandle
function Source:search(link, changes)
  local plan = {
    ratio = self.rate / band.rate(link),
    carrier = self.shift / self.rate,
    seed = self.seed,
    first = 0,
  }
  for key, changed in pairs(changes or {}) do
    plan[key] = changed
  end
  return native.recording(self.file, Link.recorded_handle(link), plan)
end

function Source:check_unchanged()
  if self.file:describe().has_changed then
    check.fail("%s has been written to since it was opened; call im.receive again", self.path)
  end
end

---@param link Link
---@param engine string?
---@return Reception
function Source:receive(link, engine)
  self:check_unchanged()
  return self.handle:receive(Link.recorded_handle(link), Link.isa_of(engine or "fast"))
end

--- The Eb/N0 that goes with a noise. A file without noise gets the highest that a link takes.
---@param link Link
---@param n0 number
---@return number
function Source.snr_of(link, n0)
  return math.max(native.min_snr, math.min(native.max_snr, 10 * math.log(link:n0(0) / n0, 10)))
end

--- What a frame of the chain needs to stand for one of those that were found.
---@param link Link
---@param number integer
---@return {snr: number, seed: integer, index: integer, spectrum: Array}
function Source:take(link, number)
  local reception <close> = self:receive(link)
  local taken = reception:take(number)
  taken.snr, taken.seed = Source.snr_of(link, taken.n0), self.seed
  taken.seconds, taken.cfo = taken.time / self.rate, taken.cfo * link.spacing
  taken.clock = self.scan.clock
  return taken
end

---@param number integer
---@return integer
function Source:next(number)
  if number == self.scan.found then
    check.fail("that was the last of the %d frames in %s", number, self.path)
  end
  return number + 1
end

---@param link Link
---@param number integer
---@return integer
function Source:next_error(link, number)
  local reception <close> = self:receive(link)
  repeat
    if number == self.scan.found then check.fail("no later frame of %s has an error", self.path) end
    number = reception:decode(number + 1)
  until reception:counts().failing[1]
  return reception:counts().failing[1]
end

return Source
