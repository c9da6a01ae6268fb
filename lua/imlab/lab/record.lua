-- The one file that a student hands in: what it holds, and reading and writing it.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local base64 = require "imlab.util.base64"
local check = require "imlab.util.check"
local document = require "imlab.files.document"
local files = require "imlab.files"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"
local workspace = require "imlab.workbench.workspace"

local record = { FORMAT = "imlab-lab-record" }

local VERSION, MOST_PLOTS, MEBIBYTES, SEEDS = 1, 50, 64, 1000000

---@class Step
---@field kind "pause"|"predict"|"question"
---@field text string
---@field outcome "done"|"right"|"answered"|"skipped"|"faulty"|nil nil while it is open
---@field guess number?
---@field is_free boolean?
---@field hints integer?
---@field tries {answer: string, right: boolean?, seed: integer, time: string}[]

---@class LabRecord
---@field lab string its file's name
---@field title string
---@field name string
---@field seed integer
---@field started string
---@field finished string?
---@field steps Step[]
---@field replaced Step[] that the lab no longer has
---@field plots {step: integer, title: string, png: string?}[]
---@field workspace table? as it was at the step that is open

---@return string
function record.now() return os.date("!%Y-%m-%dT%H:%M:%SZ") end

--- A name without its case and its punctuation.
---@param name string
---@return string
function record.key(name)
  return (name:lower():gsub("[^%w\128-\255]+", "-"):gsub("^%-", ""):gsub("%-$", ""))
end

--- The same as it may stand in a file's name. A student's seed follows from the key, so that stays.
---@param name string
---@return string
function record.stem(name) return record.key(text.safe(record.key(name))) end

---@param name any
---@return string
function record.check_name(name)
  local is_name = type(name) == "string"
    and utf8.len(name)
    and #name <= 100
    and not name:find("[%c(){}=]")
  if not is_name or record.key(name) == "" then
    check.refuse(
      "the student's name",
      name,
      "a name or a number, in up to 100 bytes and without ( ) { } ="
    )
  end
  return table.concat(text.wrap(name, math.huge))
end

--- Never the default seed, whose answers everyone can see.
---@param name string
---@return integer
function record.seed_of(name)
  return tonumber(native.hash(record.key(name)):sub(1, 12), 16) % SEEDS + 2
end

---@param list any
---@param name string
---@return table[]
local function tables(list, name)
  if not check.is_plain(list) or next(list) and not list[1] then
    check.refuse(name, list, "a list")
  end
  for i, item in ipairs(list) do
    if not check.is_plain(item) then check.refuse(("%s[%d]"):format(name, i), item, "an object") end
  end
  return list
end

---@param step table
local function check_step(step)
  check.choice("a step's kind", step.kind, { "pause", "predict", "question" })
  check.text("a step's text", step.text)
  check.integer("hints", step.hints or 0, 0, math.maxinteger)
  if step.outcome ~= nil then
    check.choice("outcome", step.outcome, { "done", "right", "answered", "skipped", "faulty" })
  end
  if step.kind == "predict" and step.outcome then
    check.number("guess", step.guess, -math.huge, math.huge)
  end
  for _, try in ipairs(tables(step.tries, "tries")) do
    if type(try.answer) ~= "string" then check.refuse("answer", try.answer, "text") end
    check.flag("right", try.right)
  end
end

--- Nothing for a JSON file of another kind.
---@param path string
---@return LabRecord?
function record.read(path)
  local _ <close> = native.plain_locale()
  local plain = native.decode_json(files.read_text(path, MEBIBYTES))
  if plain.format ~= record.FORMAT then return nil end
  if plain.version ~= VERSION then
    check.fail(
      "it is of version %s, and this imlab reads version %d",
      tostring(plain.version),
      VERSION
    )
  end
  record.check_name(plain.name)
  check.seed(plain.seed or false)
  for _, key in ipairs { "lab", "title", "started", plain.finished ~= nil and "finished" or nil } do
    check.text(key, plain[key])
  end
  for _, step in ipairs(tables(plain.steps, "steps")) do
    check_step(step)
  end
  tables(plain.replaced, "replaced")
  tables(plain.plots, "plots")
  return plain
end

---@param lab string
---@param title string
---@param name string? nil for a record that is only kept in memory
---@return LabRecord
function record.new(lab, title, name)
  return {
    format = record.FORMAT,
    version = VERSION,
    lab = lab,
    title = title,
    name = name,
    seed = name and record.seed_of(name),
    started = record.now(),
    steps = {},
    replaced = {},
    plots = {},
  }
end

---@param kept LabRecord
---@param path string
---@param lock userdata
function record.write(kept, path, lock)
  local _ <close> = native.plain_locale()
  native.write(path, native.encode_json(kept) .. "\n", lock)
end

--- A picture that gnuplot cannot draw is kept by its title. Past the limit the oldest pictures go.
---@param kept LabRecord
---@param step integer
---@param figure Figure
function record.add_plot(kept, step, figure)
  local layout = require("imlab.plot.page").lay_out(figure)
  local is_drawn, png = pcall(require("imlab.plot.gnuplot").render, layout, "png")
  local title = (figure.panels and figure.panels[1] or figure).title
  table.insert(kept.plots, {
    step = step,
    title = type(title) == "string" and text.safe(title) or "",
    png = is_drawn and base64.encode(png) or nil,
  })
  if #kept.plots > MOST_PLOTS then kept.plots[#kept.plots - MOST_PLOTS].png = nil end
end

--- The link, the frame and the last result. Variables and a user's code cannot be kept.
---@param step integer
---@return table
function record.workspace(step)
  local current = workspace.current
  local has_result, result = pcall(document.from_result, current.result)
  return {
    step = step,
    link = not next(Link.own_code(current.link)) and Link.to_plain(current.link) or nil,
    snr = current.snr,
    index = current.index,
    result = has_result and result or nil,
  }
end

---@param saved table
function record.restore_workspace(saved)
  if saved.link then workspace.set(Link.from_plain(saved.link)) end
  workspace.set { snr = saved.snr, index = saved.index }
  if saved.result then settings.on_result(document.to_result(saved.result)) end
end

return record
