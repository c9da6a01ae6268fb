-- The interpreter that runs a user's file: started when needed, and again after an edit.
local native = require "imlab.native"
local check = require "imlab.util.check"
local prints = require "imlab.own.prints"
local settings = require "imlab.util.settings"
local sources = require "imlab.own.sources"
local text = require "imlab.util.text"
local wire = require "imlab.own.wire"

---@class Process
---@field path string
---@field language table
---@field origin string such as "Python in mine.py"
---@field runs_in_parent boolean? it is no child, but the program that has started imlab
---@field kind OwnKind
---@field child userdata?
---@field is_loaded boolean?
---@field at_load table<string, true> the files that loading read, which make the fingerprint
---@field hashes table<string, string> of all files that it has read, as they were then
---@field stamps table<string, string|false> of other files that it may have read, after its last answer
---@field loaded_at number?
---@field load_seconds number?
---@field is_unused boolean? it has run nothing since it was loaded
---@field threads integer? for its thread pools
---@field slots table<integer, Link> the links that the child has
---@field links_sent integer
---@field sweeps integer that are running, and must see one version to their end
local Process = {}
Process.__index = Process

local SLOTS = 64

--- A load counts as fresh for a moment, and one that is this slow is not repeated unasked.
local FRESH_SECONDS = 0.05
Process.SLOW_LOAD_SECONDS = 5

--- What OpenMP, the BLAS libraries and NumExpr size their pools by. PyTorch follows the first.
local THREAD_VARIABLES =
  { "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMEXPR_NUM_THREADS" }

--- The Python host, with a call that hands it the modules which it shares with the package.
---@return string
local function python_host()
  local files, modules = native.embedded(), {}
  for i, name in ipairs { "wire", "calls", "files" } do
    modules[i] = { name, files["python/imlab/_host/" .. name .. ".py"] }
  end
  return ("%srun(*%s)\n"):format(files["hosts/python.py"], native.encode_json(modules, true))
end

--- By a file's extension. Each program reads its host from standard input.
Process.LANGUAGES = {
  py = {
    name = "Python",
    host = python_host,
    command = { "python3", "-u", "-" },
    package = "python3-numpy",
  },
  m = {
    name = "Octave",
    host = function() return native.embedded()["hosts/octave.m"] end,
    command = { "octave-cli", "--quiet", "--no-history", "--eval", "eval(char(fread(stdin)'))" },
    package = "octave",
  },
}

---@param path string
---@param language table
---@param kind OwnKind
---@return Process
function Process.new(path, language, kind)
  local process = { path = path, language = language, at_load = { [path] = true }, sweeps = 0 }
  process.kind, process.hashes, process.stamps = kind, {}, {}
  process.origin = language.name .. " in " .. text.safe(path)
  return setmetatable(process, Process)
end

--- A hash that changes with the file, and with those that it reads as it is loaded.
---@return string
function Process:fingerprint() return sources.fingerprint(self.at_load) end

--- Whether a file that it has read is another now. An edit waits for the sweeps that are running.
---@return boolean
function Process:is_edited()
  return self.sweeps == 0
    and (sources.have_changed(self.hashes) or sources.are_touched(self.stamps))
end

--- A value that is another once the code may answer differently.
---@return table|string
function Process:version()
  return self:is_edited() and sources.fingerprint(self.hashes) or self.hashes
end

function Process:stop()
  if self.sweeps > 0 or not self.child then return end
  self.is_loaded = false
  self.child:stop()
end

--- Sends a request, and then what the child wishes for, until it answers.
---@param request table
---@param hear function
---@param draw (fun(wish: table): table)?
---@return table
function Process:exchange(request, hear, draw)
  local answer = wire.decode(self.child:ask(wire.encode(request), hear))
  while answer.draw do
    self.is_loaded = false -- if this is cut short, the child is left waiting
    local reply = assert(draw)(answer)
    answer = wire.decode(self.child:ask(wire.encode(reply), hear))
    self.is_loaded = true
  end
  return answer
end

---@param request table
---@param draw (fun(wish: table): table)?
---@return table
function Process:ask(request, draw)
  local hear, finish = prints.listener(self.path)
  local answered, answer = pcall(self.exchange, self, request, hear, draw)
  finish()
  if not answered then error(answer, 0) end
  for path in answer.files:gmatch("[^\n]+") do
    self.hashes[path] = self.hashes[path] or sources.hash(path)
  end
  for path in (answer.other_files or ""):gmatch("[^\n]+") do
    self.stamps[path] = false
  end
  if self.sweeps == 0 then sources.stamp(self.stamps) end -- what it writes itself is no edit
  if answer.error then error(answer.error, 0) end
  return answer
end

--- The variables that pass a number of threads on. Without one, MPI ranks take their share of the
--- cores, unless the user has set the variable.
---@param threads integer?
---@return string[]
local function environment_for(threads)
  local environment = {}
  for _, name in ipairs(THREAD_VARIABLES) do
    local count = threads or not os.getenv(name) and native.rank_threads()
    environment[#environment + 1] = count and name .. "=" .. count or nil
  end
  return environment
end

---@param threads integer? of the sweep that it starts for
function Process:start(threads)
  if self.sweeps > 0 and sources.have_changed(self.hashes) then
    check.fail("%s was edited during the sweep, and its process has ended; sweep again", self.path)
  end
  native.read_start(self.path, 1)
  if self.child then self.child:stop() end
  local language, began = self.language, native.now()
  self.threads = threads or settings.threads
  local started, child =
    pcall(native.spawn, language.host(), language.command, environment_for(self.threads))
  if not started then check.fail("%s (Debian: %s)", child, language.package) end
  self.child, self.is_loaded, self.slots, self.links_sent = child, false, {}, 0
  self.hashes, self.stamps = { [self.path] = sources.hash(self.path) }, {}
  local request = { load = self.path, entry = self.kind.entry, arguments = self.kind.arguments }
  local loaded, answer = pcall(self.ask, self, request)
  if not loaded then
    child:stop()
    check.fail("cannot load %s: %s", self.path, answer)
  end
  self.at_load = {}
  for path in answer.files:gmatch("[^\n]+") do
    self.at_load[path] = true
  end
  self.at_load[self.path], self.is_loaded = true, true
  self.loaded_at, self.load_seconds, self.is_unused = native.now(), native.now() - began, true
end

function Process:make_current()
  if not (self.is_loaded and self.child:running()) or self:is_edited() then
    self:start(self.sweeps > 0 and self.threads or nil)
  end
end

--- Loads the file afresh for a measurement, since no watch sees all the data that it may read.
---@param threads integer?
function Process:refresh(threads)
  if self.sweeps > 0 then return end
  local is_current = self.is_loaded
    and self.child:running()
    and not self:is_edited()
    and self.threads == (threads or settings.threads)
  if is_current and self.is_unused and native.now() < self.loaded_at + FRESH_SECONDS then return end
  if not is_current or self.load_seconds < Process.SLOW_LOAD_SECONDS then
    return self:start(threads)
  end
  text.warn(
    "%s took %s to load, so it is not loaded again; if its weights have changed, call im.%s",
    self.path,
    text.duration(self.load_seconds),
    self.kind.name
  )
end

--- Keeps this version of the files in force, until the function that it returns is called.
---@return function
function Process:hold()
  self.sweeps = self.sweeps + 1
  return function() self.sweeps = self.sweeps - 1 end
end

--- Sends a request, and with it the link's fields unless the child has them.
---@param request table
---@param link Link
---@param fields_of fun(link: Link): table
---@param draw (fun(wish: table): table)? gives the random values that the child asks for
---@return table
function Process:run(request, link, fields_of, draw)
  self:make_current()
  self.is_unused = false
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
  local answer = self:ask(request, draw)
  self.slots[request.slot] = link
  return answer
end

return Process
