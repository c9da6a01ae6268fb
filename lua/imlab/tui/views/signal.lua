-- What the current stage did, and its signal.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local explain = require "imlab.reports.explain"
local figure = require "imlab.tui.views.figure"
local focus = require "imlab.tui.focus"
local sets = require "imlab.reports.sets"
local stages = require "imlab.reports.stages"
local text = require "imlab.util.text"
local workspace = require "imlab.workbench.workspace"

local view = { move = focus.move_subblock }

local WELCOME = {
  "",
  " Press n to run the first stage, or r to run them all. Or click a stage above.",
  "",
  " p plays frame after frame, + and - move the SNR, and s measures a curve.",
}

--- What the last stage asks to be shown: a kind of plot, or one of STAGE_WORDS.
---@return string
local function stage_view()
  local frame = workspace.frame()
  if frame.stage == "interleave" and frame.link.pilot_spacing then return "pilots" end
  return (native.stage_kinds[frame.stage] or {}).view or "grid"
end

---@param frame Frame
---@param t integer
---@return fun(g: integer): string
---@return string what it shows
local function bit_words(frame, t)
  return function(g)
    local word = explain.word(frame.link, frame.bits[t][g])
    return word.index .. (word.index ~= "" and word.labels ~= "" and "|" or "") .. word.labels
  end,
    frame.link.p1 == 0 and "bits" or frame.link.p2 == 0 and "index bits" or "index|symbol bits"
end

---@param frame Frame
---@param t integer
---@return fun(g: integer): string
---@return string what it shows
local function activity_words(frame, t)
  local link, is_on = frame.link, sets.of_frame(frame)
  local first, second = sets.names(link)
  local on, off = first:match("%u") or "#", second:match("%u") or "."
  return function(g)
    local marks = {}
    for antenna = t, t + link.tx // link.streams - 1 do
      for n = 1, link.n do
        marks[#marks + 1] = is_on[((antenna - 1) * link.subblocks + g - 1) * link.n + n] and on
          or off
      end
    end
    return table.concat(marks)
  end,
    on == "#" and "# active and . inactive" or first .. " and " .. second
end

--- For signals that read better as a word for each subblock than as a plot.
local STAGE_WORDS = { bit_words = bit_words, activity_words = activity_words }

---@return string
function view.plot() return STAGE_WORDS[stage_view()] and "grid" or stage_view() end

---@param ui Ui
---@param width integer
---@param height integer
---@return string[]
---@return function
local function draw_words(ui, width, height)
  local frame, words = Frame.finished(workspace.frame()), {}
  local stream = explain.stream(frame.link, ui.antenna)
  local word, meaning = STAGE_WORDS[stage_view()](frame, stream)
  local each = #word(1) + 1
  local across = math.max(1, (width + 1) // each)
  local shown = math.min(frame.link.subblocks, across * height)
  local lines = text.wrap(
    ("The %ssubblocks of %s, as %s:"):format(
      shown < frame.link.subblocks and ("first %d "):format(shown) or "",
      explain.sender(frame.link, stream),
      meaning
    ),
    width
  )
  local above = #lines
  for g = 1, shown do
    words[g] = text.styled(word(g), g == ui.subblock and text.REVERSE or nil)
  end
  return text.append(lines, text.wrap(words, width)),
    function(column, row)
      local g = (row - above - 1) * across + (column - 1) // each + 1
      if words[g] and column <= across * each then
        focus.explain(ui, { antenna = ui.antenna, subblock = g })
      end
    end
end

---@param ui Ui
---@param width integer
---@param height integer
---@return string[]
---@return function?
function view.draw(ui, width, height)
  local frame = workspace.frame()
  if frame.stage == "start" then return text.fold(WELCOME, width) end
  local lines = stages.describe(frame, width)
  table.remove(lines, 1) -- the title and the chain already say which frame and stage
  lines = text.fold(lines, width)
  local above, rest = #lines, math.max(9, height - #lines)
  local drawn, pick
  if STAGE_WORDS[stage_view()] then
    drawn, pick = draw_words(ui, width, rest)
  else
    drawn, pick = figure.draw(ui, stage_view(), width, rest)
  end
  return text.append(lines, drawn), function(column, row) pick(column, row - above) end
end

return view
