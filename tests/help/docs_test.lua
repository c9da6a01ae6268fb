-- The manual's examples run, and print what the manual says.
local t = require "support"

local function page(name) return t.read(t.source .. "/" .. name) end

local PAGES = { "README.md" }
for name in t.succeeds("ls " .. t.quote(t.source .. "/docs")):gmatch("%S+%.md") do
  PAGES[#PAGES + 1] = "docs/" .. name
end

for _, name in ipairs(PAGES) do
  local text, blocks = page(name), {}
  for block in text:gmatch("```lua\n(.-)```") do
    blocks[#blocks + 1] = block
  end
  if blocks[1] and name ~= "docs/reference.md" then
    t.test("the examples of " .. name, function()
      t.write("page.lua", table.concat(blocks))
      for block, file in text:gmatch("```%a+\n([#%%] (%a+%.%a+)\n.-)```") do
        t.write(file, block)
      end
      local options = name == "docs/labs.md" and "--check" or "--quiet --plot text"
      if t.sanitized and name == "docs/plots.md" then
        options = options .. " -e " .. t.quote(t.coarse)
      end
      local output = t.succeeds(("%s %s page.lua"):format(t.program, options))
      for expected in text:gmatch("```text\n(.-)```") do
        t.contains(output, expected)
      end
    end)
  end
end

t.test("every example of help() runs by itself", function()
  for _, chapter in ipairs(require("imlab.help").chapters) do
    for _, topic in ipairs(chapter.topics) do
      t.succeeds(t.program .. " --quiet --plot text " .. t.write("topic.lua", topic.example))
    end
  end
end)

t.test("help() covers every function and method", function()
  local help = require "imlab.help"
  local words = require("imlab.workbench.workspace").words
  for prefix, members in pairs {
    [""] = words,
    ["im."] = im,
    ["im.lut."] = im.lut,
    ["plot."] = words.plot,
    ["lab."] = require "imlab.lab",
    ["link:"] = require("imlab.values.link").methods,
    ["frame:"] = require("imlab.values.frame").methods,
  } do
    for name, member in pairs(members) do
      if type(member) == "function" then
        t.equal(help.text(prefix .. name):match("^[%w_.:]+"), prefix .. name)
      end
    end
  end
  t.contains(help.text(im.lut.design), "im.lut.design{", "Example:")
  t.fails(function() help.text("swep") end, 'did you mean "sweep"')
end)

t.test("the reference, the key list and the man page are up to date", function()
  local generated = t.succeeds(t.program .. " " .. t.quote(t.source .. "/tools/reference.lua"))
  assert(generated == page("docs/reference.md"), "run tools/reference.lua")
  generated =
    t.succeeds(("%s %s glossary"):format(t.program, t.quote(t.source .. "/tools/reference.lua")))
  assert(generated == page("docs/glossary.md"), "run tools/reference.lua glossary")
  for _, action in ipairs(require("imlab.tui.actions").list) do
    t.contains(page("docs/tui.md"), ("| `%s` | %s |"):format(action.shown, action.help))
  end
  for option in t.succeeds(t.program .. " --help"):gmatch("\n  (%-%-%a+)") do
    t.contains(page("docs/imlab.1"), (option:gsub("%-", "\\-")))
  end
end)

t.test("links between the pages lead somewhere", function()
  for _, name in ipairs(PAGES) do
    for target in page(name):gsub("```.-```", ""):gmatch("[^\\]%]%(([%w./_-]+)[#)]") do
      assert(io.open(t.source .. "/" .. name:gsub("[^/]*$", "") .. target), target):close()
    end
  end
end)

t.test("links lead to headings that exist, and the README lists every page", function()
  for _, name in ipairs(PAGES) do
    assert(name == "README.md" or page("README.md"):find("(" .. name .. ")", 1, true), name)
    for target, anchor in page(name):gmatch("%]%(([%w./_-]*)#([%w-]+)%)") do
      local headings = {}
      local linked = target == "" and page(name) or page(name:gsub("[^/]*$", "") .. target)
      for heading in linked:gmatch("\n#+ ([^\n]+)") do
        headings[heading:lower():gsub("[^%w -]", ""):gsub(" ", "-")] = true
      end
      assert(headings[anchor], ("%s links to %s#%s"):format(name, target, anchor))
    end
  end
end)

t.test("help() explains the field's terms, however they are written", function()
  local help = require "imlab.help"
  t.contains(help.text("subblock"), "A group of N subcarriers")
  for _, word in ipairs { "LLR", "LLRs", "llr", "log-likelihood", "Log-likelihood ratio" } do
    t.contains(help.text(word), "how much likelier")
  end
  t.contains(help.text("index modulation"), "OFDM-IM")
  t.contains(help.text("detector"), "mmse-llr", "decides which word was sent")
  t.contains(help.text("glossary"), "Cyclic prefix\n", "V-BLAST\n")
  t.contains(help.text(), 'help("glossary")')
  t.fails(function() help.text("subblok") end, 'did you mean "subblock"')
end)

for name, words in pairs {
  ["first-sweep"] = "index modulation gains",
  ["best-link"] = "22.42",
  fig3 = "4x4 IM (4,2) BPSK near-ml gains",
  fig4 = "mmse-llr-osic over 4x4 V-BLAST",
  fig5 = "(16,13) 8-QAM mmse-llr, 11.2 bit/s/Hz",
  fig6 = "dB  2x8 Alamouti 256-QAM epa-paper Q=1",
  ["real-channel"] = "FER",
  schemes = "2x4 spread (2,1) 8-PSK",
  ["variable-k"] = "64 words on 4 subcarriers",
  adc = "gain 0.8",
  dft = "dft pilot_spacing=6",
  lmmse = "OTFS numpy",
  mobility = "FER 0.05, LDPC, ep, 3 rounds",
  iterations = "V-BLAST QPSK ml eva",
  ["k-best"] = "dB  4x4 IM (16,13) 8-QAM k-best",
  ["rare-errors"] = "near-ml, diversity",
  tables = "[1 3 4]  [s1 0  s2 s3]",
  energy = "estimate  energy",
  ["mmse-llr"] = "Neither is ever wrong alone",
  numpy = "They decide alike",
  octave = "They decide alike",
} do
  t.test("the example " .. name, function()
    local coarse = not (
          name == "energy"
          or name == "numpy"
          or name == "octave"
          or name == "dft"
          or name == "lmmse"
        )
        and "-e " .. t.quote(t.coarse)
      or ""
    t.contains(t.succeeds(("%s %s --example %s"):format(t.program, coarse, name)), words)
    assert(not name:find("^fig") or t.read(name .. ".png"):find("^\137PNG"))
  end)
end

t.test("the example letter makes its files, and a second run simulates nothing", function()
  local command = ("%s --quiet -e %s --example letter"):format(t.program, t.quote(t.coarse))
  local function saved()
    local texts = {}
    for i, name in ipairs { "ber.json", "doppler.csv", "snr.json", "papr.json", "rate.json" } do
      texts[i] = t.read("letter-" .. name) -- with the seconds that each point has taken
    end
    return table.concat(texts)
  end
  t.contains(t.succeeds(command), "12500")
  local first = saved()
  t.succeeds(command)
  assert(saved() == first)
  t.contains(t.succeeds("pdftotext letter-ber.pdf -"), "(a)", "(b)", "ml-bound", "Doppler")
  t.contains(t.read("letter-snr.tex") .. t.read("letter-complexity.tex"), "16-QAM", "k-best")
  t.contains(t.succeeds("pdftotext letter-papr.pdf -"), "PAPR")
  t.contains(t.read(t.source .. "/docs/experiments.md"), "in thirty lines")
  t.equal(select(2, t.read(t.source .. "/examples/letter.lua"):gsub("\n", "")), 30)
end)

t.test("Example 1, worked in Lua, agrees with the built-in near-ml", function()
  local output = t.succeeds(t.program .. " --example example1")
  t.equal(output:match("likeliest is (%b[])"), assert(output:match("says (%b[])")))
end)
