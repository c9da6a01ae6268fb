-- The parameters that the side panel lists, and editing them in place.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local frames = require "imlab.tui.frames"
local jobs = require "imlab.tui.jobs"
local line = require "imlab.tui.line"
local serialize = require "imlab.util.serialize"
local text = require "imlab.util.text"
local workspace = require "imlab.workbench.workspace"

local current = workspace.current

local DECIBELS = ("a number from %d to %d"):format(native.min_snr, native.max_snr)
local LISTED = text.append({
  {
    key = "esn0",
    heading = "Frame",
    help = "Es/N0 in dB, which is another way to set snr.",
    allowed = "a number",
  },
  { key = "snr", help = "Eb/N0 in dB.", allowed = DECIBELS },
  { key = "seed", help = "The seed of all random draws.", allowed = "a whole number" },
}, native.parameters)
LISTED[#LISTED] = nil -- the label, which is the screen's title

--- Editing begins at FIRST.
local parameters = { LISTED = LISTED, FIRST = 2 }

--- How far + and - move a number. Others move by 1.
local STEPS = {
  corr_tx = 0.1,
  corr_rx = 0.1,
  csi_error = 0.01,
  doppler = 50,
  cfo = 100,
  phase_noise = 10,
  spacing = 15000,
  cp = 4,
}

local CAN_BE_NONE = { csi_q = true, delay_spread = true, backoff = true, pilot_spacing = true }

---@param key string
---@return string
function parameters.shown(key)
  if key == "snr" or key == "esn0" then return text.number(current[key], 4) end
  return key == "seed" and serialize.number(current.seed) or Link.brief(current.link, key)
end

--- The values that + or - would try in turn.
---@param parameter table
---@param direction integer
---@return any[]
local function neighbours(parameter, direction)
  local key, list = parameter.key, {}
  local now = not parameter.default and current[key] or current.link[key]
  if type(now) == "boolean" then return { not now } end
  if key == "nfft" then return { direction > 0 and now * 2 or now // 2 } end
  if key == "backoff" and not now then return { 6 } end
  if key == "pilot_spacing" and not now then return { 4 * current.link.tx } end
  if key == "delay_spread" then return { (now or 1e-7) * 2 ^ direction } end
  if not parameter.choices then
    for i = 1, (key == "n" or key == "used" or key == "symbols") and 64 or 1 do
      list[i] = tonumber(("%.12g"):format((now or 0) + i * direction * (STEPS[key] or 1)))
    end
    if key == "pilot_spacing" and direction < 0 then list[2] = false end
    return key == "csi_q" and list[1] <= 0 and { false } or list
  end
  local choices = {}
  for _, name in ipairs(Link.choices(parameter)) do
    if not (parameter.kinds[name] or {}).for_checking then choices[#choices + 1] = name end
  end
  local position = check.position(now, choices) or 0
  for i = 1, #choices do
    list[i] = choices[(position - 1 + i * direction) % #choices + 1]
  end
  return list
end

--- Moves a parameter to the nearest value that the link allows.
---@param key string
---@param direction integer
function parameters.nudge(key, direction)
  local first_problem
  for _, parameter in ipairs(LISTED) do
    for _, candidate in ipairs(parameter.key == key and neighbours(parameter, direction) or {}) do
      local ok, problem = pcall(frames.set, { [key] = candidate })
      if ok then return end
      first_problem = first_problem or problem
    end
  end
  error(first_problem, 0)
end

---@param ui Ui
---@param key string
---@param initial string
local function ask_value(ui, key, initial)
  line.ask(ui, key .. " = ", initial, function(typed)
    typed = typed:match('^%s*"?(.-)"?%s*$')
    local given = tonumber(typed) or typed
    if typed == "true" or typed == "false" or typed == "none" and CAN_BE_NONE[key] then
      given = typed == "true"
    end
    if typed ~= "" then frames.set { [key] = given } end
  end)
end

---@param ui Ui
---@param number integer?
function parameters.select(ui, number)
  ui.parameter, ui.last_parameter, ui.scroll.panel = number, number or ui.parameter, nil
end

--- Sweeps the parameter that is selected, or was last.
---@param ui Ui
function parameters.sweep(ui)
  local number = ui.parameter or ui.last_parameter
  if not number then check.fail("choose a parameter with e first; v then sweeps it") end
  jobs.start_varied(ui, LISTED[number])
  if ui.parameter then parameters.select(ui, nil) end
end

local MOVES = { KEY_RIGHT = 1, ["\t"] = 1, j = 1, KEY_LEFT = -1, KEY_BTAB = -1, k = -1 }
local GROUP_MOVES = { KEY_NPAGE = 1, KEY_PPAGE = -1 }
local NUDGES = { KEY_UP = 1, ["+"] = 1, KEY_DOWN = -1, ["-"] = -1 }

---@param key string
---@return string
function parameters.cost(key) return NUDGES[key] and "change" or key == "v" and "work" or "look" end

---@param ui Ui
---@param key string
function parameters.press(ui, key)
  local name = LISTED[ui.parameter].key
  if MOVES[key] or GROUP_MOVES[key] then
    repeat
      parameters.select(ui, (ui.parameter - 1 + (MOVES[key] or GROUP_MOVES[key])) % #LISTED + 1)
    until MOVES[key] or LISTED[ui.parameter].heading
  elseif NUDGES[key] then
    parameters.nudge(name, NUDGES[key])
  elseif key == "\r" or key == "KEY_ENTER" or key:find("^%d$") then
    ask_value(ui, name, key:match("^%d$") or "")
  elseif key == "v" then
    parameters.sweep(ui)
  elseif key == "\27" or key == "e" or key == "q" then
    parameters.select(ui, nil)
  end
end

return parameters
