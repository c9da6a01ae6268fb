-- help(), and the reference manual, from one set of topics.
local native = require "imlab.native"
local check = require "imlab.util.check"
local glossary = require "imlab.help.glossary"
local text = require "imlab.util.text"

local help = {}

---@class Topic
---@field name string
---@field call string? its signature
---@field text string paragraphs; indented lines stay as they are
---@field example string

--- A chapter is written as topics that each begin "== signature", with the example after ">>".
---@param chapter string
---@return Topic[]
local function parse(chapter)
  local topics = {}
  for entry in (chapter .. "\n== "):gsub("^== ", ""):gmatch("(.-)\n== ") do
    local call, body, example = entry:match("^([^\n]*)\n(.-)\n>>%s*(.-)%s*$")
    topics[#topics + 1] =
      { name = call:match("^[%w_.:-]+"), call = call, text = body, example = example }
  end
  return topics
end

local EXAMPLES = {
  k = "k=3",
  n = "n=8, k=4",
  used = "used=400",
  dc_null = "nfft=64, used=52, cp=16, dc_null=true",
  cp = "cp=16",
  spacing = "spacing=30e3",
  symbols = "symbols=4",
  tx = "tx=4",
  rx = "rx=4",
  nfft = "nfft=1024",
  taps = "taps=4",
  delay_spread = 'channel="tdl-c", delay_spread=300e-9',
  rician_k = "rician_k=10",
  corr_tx = "corr_tx=0.5",
  corr_rx = "corr_rx=0.5",
  doppler = "doppler=300",
  doppler_model = 'doppler=20e3, doppler_model="shifts"',
  waveform = 'waveform="otfs", nfft=64, cp=9, symbols=16',
  chirp = 'waveform="afdm", chirp=5',
  equalizer = 'equalizer="ep", nfft=64, doppler=3000',
  backoff = "backoff=6",
  cfo = "cfo=500",
  phase_noise = "phase_noise=50",
  tx_stage = 'tx_stage=im.stage("half", function(samples) return samples / 2 end)',
  rx_stage = 'rx_stage=im.stage("real", function(samples) return samples.re end)',
  csi_q = "csi_q=1",
  csi_error = "csi_error=0.01",
  pilot_spacing = 'estimator="ls", pilot_spacing=8',
  pilot_period = 'estimator="lmmse", pilot_spacing=8, pilot_period=3',
  list = 'detector="k-best", list=32',
  iterations = 'code="ldpc-1/2", iterations=4',
  label = 'label="mine"',
  interleave = "interleave=false",
  illegal = 'n=16, k=13, illegal="truncate"',
}

---@param parameter table
---@return string?
local function explain_choices(parameter)
  local rows = {}
  for i, name in ipairs(parameter.choices or {}) do
    rows[i] = parameter.kinds[name] and { "  " .. name, parameter.kinds[name].help }
  end
  return rows[1] and table.concat(text.columns(rows, "ll"), "\n")
    or require("imlab.help.choices")[parameter.key]
end

---@return Topic[]
local function parameter_topics()
  local topics = {}
  for i, p in ipairs(native.parameters) do
    local choices = explain_choices(p)
    topics[i] = {
      name = p.key,
      call = p.key,
      example = ("set{%s}"):format(EXAMPLES[p.key] or ('%s="%s"'):format(p.key, p.choices[2])),
      text = ("%s\n\nTakes %s. Default: %s.%s"):format(
        p.help,
        p.allowed,
        p.default,
        choices and "\n\n" .. choices or ""
      ),
    }
  end
  return topics
end

---@return Topic
local function signal_topic()
  local lines = {}
  for i, signal in ipairs(native.signals) do
    lines[i] = ("  %-13s%-13s%s\n      %s"):format(
      signal.name,
      signal.axes,
      "stage " .. signal.stage,
      signal.help
    )
  end
  return {
    name = "signals",
    call = "signals",
    example = "print(current.frame:run().y[1])",
    text = "A frame's signals, in the order in which they are made. t and r are antennas, "
      .. "g a subblock, n a subcarrier in it, "
      .. "k a subcarrier of the frame, i a sample and j a quarter of one. Where a frame has "
      .. "several OFDM symbols, g, k, i and j run on through them.\n\n"
      .. table.concat(lines, "\n"),
  }
end

---@return Topic
local function stage_topic()
  local simulated, optional = {}, {}
  for _, name in ipairs(native.stages) do
    simulated[#simulated + 1] = not native.stage_kinds[name].is_recorded and name or nil
    optional[#optional + 1] = native.stage_kinds[name].is_optional and name or nil
  end
  return {
    name = "stages",
    call = "stages",
    example = "show(current.frame.stages)",
    text = ('A frame goes through the stages "%s". A link has these only if it needs them: "%s".'):format(
      table.concat(simulated, '", "'),
      table.concat(optional, '", "')
    ) .. ' A frame of a recording begins at "synchronise", in the place of all up to "noise".',
  }
end

---@type {title: string, topics: Topic[]}[]
local chapters = {
  { title = "Bare words", topics = parse(require "imlab.help.words") },
  { title = "Link parameters", topics = parameter_topics() },
  { title = "Links and their parts", topics = parse(require "imlab.help.links") },
  {
    title = "Frames",
    topics = text.append(parse(require "imlab.help.frames"), { stage_topic(), signal_topic() }),
  },
  { title = "Sweeps, results and theory", topics = parse(require "imlab.help.sweeps") },
  { title = "Recordings", topics = parse(require "imlab.help.recordings") },
  { title = "Plots", topics = parse(require "imlab.help.plots") },
  { title = "Arrays and files", topics = parse(require "imlab.help.arrays") },
  { title = "Labs", topics = parse(require "imlab.help.labs") },
}
help.chapters = chapters

--- Topics by name. "with" and "lut.design" also find link:with and im.lut.design.
local index = {}
for _, pattern in ipairs { "^(.*)$", "^im%.(.*)$", "([%w_]+)$" } do
  for _, chapter in ipairs(chapters) do
    for _, topic in ipairs(chapter.topics) do
      local key = topic.name:match(pattern)
      if key then index[key] = index[key] or topic end
    end
  end
end
for _, p in ipairs(native.parameters) do
  for _, choice in ipairs(p.choices or {}) do
    index[choice] = index[choice] or index[p.key]
  end
end
for _, kind in ipairs(native.theory_kinds) do
  index[kind] = index["im.theory"]
end
for _, signal in ipairs(native.signals) do
  index[signal.name] = index[signal.name] or index.signals
end
for _, name in ipairs(native.stages) do
  index[name] = index[name] or index.stages
end
for _, key in ipairs(require("imlab.measure.sweep").keys) do
  index[key] = index[key] or index["im.sweep"]
end
for _, key in ipairs(require("imlab.plot.style").keys) do
  index[key] = index[key] or index.style
end
for name in pairs(require("imlab.im").math) do
  index[name] = index[name] or index["im.math"]
end
for _, word in ipairs { "labs", "answer", "hint", "skip", "go" } do
  index[word] = index["imlab.lab"]
end
index.quit, index.link, index.frame = index.exit, index["im.link"], index["link:frame"]

---@return string[]
function help.names()
  local names = text.append(check.sorted_keys(index), { "glossary" })
  for _, word in ipairs(glossary.words) do
    names[#names + 1] = not index[word:lower()] and word:lower() or nil
  end
  return names
end

--- The topic of a function, a table of functions, or a value.
---@param thing any
---@return Topic?
local function topic_of(thing)
  local classes = {
    imlab = { lab = package.loaded["imlab.lab"] },
    lab = package.loaded["imlab.lab"],
    link = require("imlab.values.link").methods,
    frame = require("imlab.values.frame").methods,
    result = require("imlab.values.result").Result,
    curve = require("imlab.values.result").Curve,
  }
  for _, chapter in ipairs(chapters) do
    for _, topic in ipairs(chapter.topics) do
      local object = setmetatable(classes, { __index = require("imlab.workbench.workspace").words })
      for key in topic.name:gmatch("[%w_]+") do
        object = type(object) == "table" and object[key] or nil
      end
      if rawequal(object, thing) then return topic end
    end
  end
  for _, member in pairs(require("imlab.im").math) do
    if rawequal(member, thing) then return index["im.math"] end
  end
  return index["im." .. tostring(getmetatable(thing))] or index[getmetatable(thing) or ""]
end

---@param thing function
---@return string?
function help.signature(thing)
  local topic = topic_of(thing)
  return topic and topic.call
end

---@return string
local function overview()
  local lines = text.lines([[
A first sitting:
  set{tx=4, rx=4, k=3, mod="qpsk", snr=12}    change the current link
  step()  run()  explain()                    follow one frame through the chain
  plot.constellation()  plot.llr()            look at it
  r = sweep{snr=im.range(0, 30, 5)}           measure a curve; r:save("a.csv")
  pow2db(mean(r[1].ber))  who  exit           calculate; list variables; leave
help("name") explains any of these, with an example. Tab completes.
help("glossary") has the field's terms, such as subblock, LLR and diversity.]])
  for _, chapter in ipairs(chapters) do
    local names = {}
    for i, topic in ipairs(chapter.topics) do
      names[i] = topic.name
    end
    lines[#lines + 1] = "\n"
      .. chapter.title
      .. ":\n  "
      .. table.concat(text.wrap(names, 76), "\n  ")
  end
  return table.concat(lines, "\n")
end

---@param term Term
---@return string
local function definition(term)
  return term.name .. "\n  " .. table.concat(text.wrap(term.text, 76), "\n  ")
end

---@return string
local function whole_glossary()
  local definitions = {}
  for i, term in ipairs(glossary.terms) do
    definitions[i] = definition(term)
  end
  return table.concat(definitions, "\n")
end

---@param about any
---@return string
function help.text(about)
  if about == "glossary" then return whole_glossary() end
  if about == nil or about == "im" or about == require "imlab.im" then return overview() end
  local topic = type(about) == "string" and index[about:gsub("[({].*", "")]
    or type(about) ~= "string" and topic_of(about)
  local term = type(about) == "string" and glossary.find(about)
  if term and not topic then return definition(term) end
  if not topic then
    check.fail(
      "there is no help on %s%s; help() lists the topics",
      check.describe(about),
      check.hint(about, help.names())
    )
  end
  local parts = { topic.call }
  for i, paragraph in ipairs(text.paragraphs(topic.text, 76)) do
    parts[i + 1] = "  " .. table.concat(paragraph.lines, "\n  ")
  end
  parts[#parts + 1] = "Example:\n  " .. topic.example:gsub("\n", "\n  ")
  local twin = index["im." .. topic.name]
  return table.concat(parts, "\n\n")
    .. (term and "\n\n" .. definition(term) or "")
    .. (twin and ('\n\nSee also help("%s").'):format(twin.name) or "")
end

return help
