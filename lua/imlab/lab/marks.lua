-- imlab --marks: a folder of records becomes a table of marks, their plots, and a summary by question.
local native = require "imlab.native"
local base64 = require "imlab.util.base64"
local check = require "imlab.util.check"
local record = require "imlab.lab.record"
local results = require "imlab.files.results"
local text = require "imlab.util.text"

local marks = {}

local AT_ONCE, LATER, DEEPEST, MOST_NAMESAKES = 1, 0.5, 4, 10

---@class Entry
---@field path string within the folder
---@field record LabRecord
---@field question Step[]
---@field predict Step[]
---@field remarks string[]

--- Adds the records in a folder and below it, since course sites give each student a folder.
---@param folder string
---@param within string
---@param entries Entry[]
---@param depth integer
local function gather(folder, within, entries, depth)
  local names = native.list(folder .. within)
  for _, name in ipairs(check.sorted_keys(names)) do
    local path = within .. name
    local is_wanted = not (
      name:find("^%.")
      or name == "__MACOSX"
      or path == "plots"
      or path == "marks.csv"
    )
    if is_wanted and names[name] == "folder" and depth < DEEPEST then
      gather(folder, path .. "/", entries, depth + 1)
    elseif is_wanted then
      local is_read, found = pcall(record.read, folder .. path)
      if is_read and found then
        entries[#entries + 1] =
          { path = path, record = found, question = {}, predict = {}, pause = {}, remarks = {} }
      else
        local is_json = name:lower():find("%.json") and not is_read
        text.warn("passed over %s: %s", path, is_json and found or "it is no record of a lab")
      end
    end
  end
end

--- Nothing for a question that imlab does not mark.
---@param step Step
---@return number?
local function mark_of(step)
  if step.is_free or step.outcome == "faulty" then return nil end
  return step.outcome ~= "right" and 0 or #step.tries == 1 and AT_ONCE or LATER
end

--- Sorts a record's steps by their kinds, and notes what a teacher may want to look into.
---@param entry Entry
---@param namesakes Entry[] those of the same lab and student
local function prepare(entry, namesakes)
  local own, has_other_seed = entry.record, false
  for _, step in ipairs(own.steps) do
    table.insert(entry[step.kind], step)
    for _, try in ipairs(step.tries) do
      has_other_seed = has_other_seed or try.seed ~= own.seed
    end
  end
  local remarks = entry.remarks
  remarks[#remarks + 1] = not own.finished and "not finished" or nil
  remarks[#remarks + 1] = own.seed ~= record.seed_of(own.name) and "the seed is not this name's"
    or nil
  remarks[#remarks + 1] = has_other_seed and "answered on another seed" or nil
  remarks[#remarks + 1] = own.replaced[1] and "the lab changed meanwhile" or nil
  for i = 1, math.min(#namesakes, MOST_NAMESAKES) do
    remarks[#remarks + 1] = namesakes[i] ~= entry and "also in " .. namesakes[i].path or nil
  end
  remarks[#remarks + 1] = #namesakes > MOST_NAMESAKES and ("%d records in all"):format(#namesakes)
    or nil
end

--- By a lab's title, since students rename scripts, its questions and predictions as the furthest record has them.
---@param entries Entry[]
---@return table<string, Entry>
local function furthest(entries)
  local labs = {}
  for _, entry in ipairs(entries) do
    local best = labs[entry.record.title]
    if not best or #entry.record.steps > #best.record.steps then
      labs[entry.record.title] = entry
    end
  end
  for _, entry in ipairs(entries) do
    for number, step in ipairs(entry.question) do
      local model = labs[entry.record.title].question[number]
      if not model or model.text:gsub("[%d.]", "") ~= step.text:gsub("[%d.]", "") then
        table.insert(entry.remarks, ("question %d has another text"):format(number))
      end
    end
  end
  return labs
end

---@param entry Entry
---@param model Entry
---@param counts {question: integer, predict: integer} of the columns
---@return any[]
local function row_of(entry, model, counts)
  local own, cells, total, out_of = entry.record, {}, 0, 0
  for number = 1, counts.question do
    local step = entry.question[number]
      or model.question[number] and { is_free = model.question[number].is_free, tries = {} }
    local mark, last = step and mark_of(step), step and step.tries[#step.tries]
    total, out_of = total + (mark or 0), out_of + (mark and AT_ONCE or 0)
    local answer = last and (tonumber(last.answer) or last.answer) or ""
    text.append(
      cells,
      { mark or "", step and #step.tries or "", step and (step.hints or 0) or "", answer }
    )
  end
  for number = 1, counts.predict do
    cells[#cells + 1] = entry.predict[number] and entry.predict[number].guess or ""
  end
  text.append(cells, { #own.plots, own.seed, own.started, own.finished or "", entry.path })
  return text.append(
    { own.name, own.title, total, out_of, table.concat(entry.remarks, "; ") },
    cells
  )
end

---@param entries Entry[]
---@param labs table<string, Entry>
---@return string
local function as_csv(entries, labs)
  local counts, heading =
    { question = 0, predict = 0 }, { "name", "lab", "mark", "out_of", "remarks" }
  for _, entry in ipairs(entries) do
    counts.question, counts.predict =
      math.max(counts.question, #entry.question), math.max(counts.predict, #entry.predict)
  end
  for number = 1, counts.question do
    for _, part in ipairs { "", "_tries", "_hints", "_answer" } do
      heading[#heading + 1] = "q" .. number .. part
    end
  end
  for number = 1, counts.predict do
    heading[#heading + 1] = "prediction" .. number
  end
  local lines =
    { table.concat(text.append(heading, { "plots", "seed", "started", "finished", "file" }), ",") }
  for i, entry in ipairs(entries) do
    local cells = row_of(entry, labs[entry.record.title], counts)
    for column, content in ipairs(cells) do
      cells[column] =
        results.cell(type(content) == "string" and text.safe(content, true) or content)
    end
    lines[i + 1] = table.concat(cells, ",")
  end
  return table.concat(lines, "\n") .. "\n"
end

--- How a class did on one question: its counts, and the wrong answer that most students gave.
---@param class Entry[]
---@param number integer
---@return string[]
local function question_row(class, number)
  local counts, wrong, usual = { 0, 0, 0, 0 }, {}, nil
  for _, entry in ipairs(class) do
    local step, seen = entry.question[number] or { tries = {} }, {}
    local is_done = step.outcome == "right" or step.outcome == "answered"
    local column = is_done and math.min(#step.tries, 2) or step.outcome == "skipped" and 3 or 4
    counts[math.max(column, 1)] = counts[math.max(column, 1)] + 1
    for _, try in ipairs(step.tries) do
      if try.right == false and not seen[try.answer] then
        seen[try.answer], wrong[try.answer] = true, (wrong[try.answer] or 0) + 1
        if not usual or wrong[try.answer] > wrong[usual] then usual = try.answer end
      end
    end
  end
  local shown = usual and ("%s (%d)"):format(text.shorten(text.safe(usual), 28), wrong[usual]) or ""
  return {
    tostring(number),
    tostring(counts[1]),
    tostring(counts[2]),
    tostring(counts[3]),
    tostring(counts[4]),
    shown,
  }
end

---@param entries Entry[]
---@param model Entry
---@return string[]
local function summary(entries, model)
  local class, rows =
    {}, { { "question", "at once", "later", "skipped", "open", "commonest wrong answer" } }
  for _, entry in ipairs(entries) do
    class[#class + 1] = entry.record.title == model.record.title and entry or nil
  end
  local texts = {}
  for number, step in ipairs(model.question) do
    rows[number + 1] = question_row(class, number)
    if step.is_free then rows[number + 1][6] = "(free text, for you to read)" end
    texts[number] =
      text.shorten(("%8d  %s"):format(number, text.safe(step.text:gsub("%s+", " "))), 79)
  end
  local title = ("%s: %s"):format(text.safe(model.record.title), text.count(#class, "record"))
  return text.append(
    text.append(text.append({ title }, text.columns(rows, "rrrrrl")), { "" }),
    texts
  )
end

--- Returns how many there are. A record's pictures are written only if they begin as a PNG does.
---@param folder string
---@param entries Entry[]
---@return integer
local function write_plots(folder, entries)
  local count, taken = 0, {}
  for _, entry in ipairs(entries) do
    local stem = record.stem(entry.record.lab:sub(1, 60) .. "-" .. entry.record.name)
    local copy = (taken[stem] or 0) + 1
    taken[stem], stem =
      copy, stem .. (copy > 1 and "-again" or "") .. (copy > 2 and "_" .. copy or "")
    for number, plot in ipairs(entry.record.plots) do
      local png = type(plot.png) == "string" and base64.decode(plot.png)
      if png and png:find("^\137PNG") then
        native.make_folder(folder .. "plots")
        native.write(("%splots/%s-%02d.png"):format(folder, stem, number), png)
        count = count + 1
      end
    end
  end
  return count
end

---@param folder string
function marks.write(folder)
  folder = folder:gsub("/*$", "/", 1)
  local entries = {}
  gather(folder, "", entries, 1)
  if not entries[1] then check.fail("%s holds no record of a lab", folder) end
  local namesakes = {}
  for _, entry in ipairs(entries) do
    entry.key = entry.record.title .. " " .. record.key(entry.record.name)
    entry.order = entry.key .. " " .. entry.path
    namesakes[entry.key] = text.append(namesakes[entry.key] or {}, { entry })
  end
  table.sort(entries, function(a, b) return a.order < b.order end)
  for _, entry in ipairs(entries) do
    prepare(entry, namesakes[entry.key])
  end
  local labs = furthest(entries)
  native.write(folder .. "marks.csv", as_csv(entries, labs))
  for _, lab in ipairs(check.sorted_keys(labs)) do
    print(table.concat(summary(entries, labs[lab]), "\n") .. "\n")
  end
  local plots = write_plots(folder, entries)
  print(
    text.safe(
      ("Wrote %smarks.csv%s."):format(
        folder,
        plots > 0 and (", and %s in %splots"):format(text.count(plots, "picture"), folder) or ""
      )
    )
  )
  print("A record is plain text, and a student can forge it. Do not let it decide a grade.")
end

return marks
