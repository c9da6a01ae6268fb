-- The interpreter that runs a detector's file: started when needed, and again after an edit.
local native = require "imlab.native"
local check = require "imlab.util.check"
local prints = require "imlab.detectors.prints"
local sources = require "imlab.detectors.sources"
local wire = require "imlab.detectors.wire"

---@class Process
---@field path string
---@field language table
---@field child userdata?
---@field is_loaded boolean?
---@field at_load table<string, true> the files that loading read, which make the fingerprint
---@field hashes table<string, string> of all files that it has read, as they were then
---@field slots table<integer, Link> the links that the child has
---@field links_sent integer
---@field sweeps integer that are running, and must see one version to their end
local Process = {}
Process.__index = Process

local SLOTS = 64

--- By a file's extension. Each program reads its host from standard input.
Process.LANGUAGES = {
  py = {
    name = "Python",
    host = "hosts/python.py",
    command = { "python3", "-u", "-" },
    package = "python3-numpy",
  },
  m = {
    name = "Octave",
    host = "hosts/octave.m",
    command = { "octave-cli", "--quiet", "--no-history", "--eval", "eval(char(fread(stdin)'))" },
    package = "octave",
  },
}

---@param path string
---@param language table
---@return Process
function Process.new(path, language)
  return setmetatable(
    { path = path, language = language, at_load = { [path] = true }, hashes = {}, sweeps = 0 },
    Process
  )
end

--- A hash that changes with the file, and with those that it reads as it is loaded.
---@return string
function Process:fingerprint() return sources.fingerprint(self.at_load) end

--- Whether a file that it has read is another now. An edit waits for the sweeps that are running.
---@return boolean
function Process:is_edited() return self.sweeps == 0 and sources.have_changed(self.hashes) end

--- A value that is another once the detector may decide differently.
---@return table|string
function Process:version()
  return self:is_edited() and sources.fingerprint(self.hashes) or self.hashes
end

function Process:stop()
  if self.sweeps > 0 or not self.child then return end
  self.is_loaded = false
  self.child:stop()
end

---@param request table
---@return table
function Process:ask(request)
  local hear, finish = prints.listener(self.path)
  local answered, message = pcall(self.child.ask, self.child, wire.encode(request), hear)
  finish()
  if not answered then error(message, 0) end
  local answer = wire.decode(message)
  for path in answer.files:gmatch("[^\n]+") do
    self.hashes[path] = self.hashes[path] or sources.hash(path)
  end
  if answer.error then error(answer.error, 0) end
  return answer
end

function Process:start()
  if self.sweeps > 0 and sources.have_changed(self.hashes) then
    check.fail("%s was edited during the sweep, and its process has ended; sweep again", self.path)
  end
  native.read_start(self.path, 1)
  if self.child then self.child:stop() end
  local language = self.language
  local started, child =
    pcall(native.spawn, native.embedded()[language.host], table.unpack(language.command))
  if not started then check.fail("%s (Debian: %s)", child, language.package) end
  self.child, self.is_loaded, self.slots, self.links_sent = child, false, {}, 0
  self.hashes = { [self.path] = sources.hash(self.path) }
  local loaded, answer = pcall(self.ask, self, { load = self.path })
  if not loaded then
    child:stop()
    check.fail("cannot load %s: %s", self.path, answer)
  end
  self.at_load = {}
  for path in answer.files:gmatch("[^\n]+") do
    self.at_load[path] = true
  end
  self.at_load[self.path], self.is_loaded = true, true
end

function Process:make_current()
  if not (self.is_loaded and self.child:running()) or self:is_edited() then self:start() end
end

--- Keeps this version of the files in force, until the function that it returns is called.
---@return function
function Process:hold()
  self.sweeps = self.sweeps + 1
  return function() self.sweeps = self.sweeps - 1 end
end

--- Sends a batch, and with it the link's fields unless the child has them.
---@param request table
---@param link Link
---@param fields_of fun(link: Link): table
---@return table
function Process:detect(request, link, fields_of)
  self:make_current()
  for slot, held in pairs(self.slots) do
    request.slot = rawequal(held, link) and slot or request.slot
  end
  if not request.slot then
    self.links_sent, request.slot = self.links_sent + 1, self.links_sent % SLOTS + 1
    self.slots[request.slot] = nil
    for name, field in pairs(fields_of(link)) do
      request["link." .. name] = field
    end
  end
  local answer = self:ask(request)
  self.slots[request.slot] = link
  return answer
end

return Process
