-- What the name of a column or a variable says: its quantity, its unit, and which curve it is.
local names = {}

---@class Meaning
---@field quantity string? one of QUANTITIES' names
---@field unit string? one of UNITS' values
---@field words table<string, boolean>
---@field rest string the words that say neither, which tell two columns of one quantity apart

--- The first quantity with a matching pattern is the one. They match in the words joined by single
--- spaces, and with one at each end.
local QUANTITIES = {
  {
    "ebn0",
    " e ?b ?n ?[0o]? ",
    " e ?b ?n ?o ?db ",
    " snr per bit ",
    " snr ?b ",
    " bit snr ",
    "^ eb ",
  },
  { "esn0", " e ?s ?n ?[0o] ", " e ?s ?n ?o ?db ", " snr per symbol ", " symbol snr " },
  { "count", " errors ", " errs ", " count ", " num ", " number of ", "^ [bf]e $" },
  { "ber", " bers? ", " bit error ", " a?bep ", " p ?b ", " bit err " },
  {
    "fer",
    " fers? ",
    " blers? ",
    " wer ",
    "^ per ",
    " per $",
    " frame error ",
    " block error ",
    " packet error ",
    " word error ",
  },
  { "ser", " sers? ", " a?sep ", " p ?s ", " symbol error " },
  { "snr", " snrs? ", " snrdb ", " signal to noise ", " s n " },
  {
    "count",
    " bits ",
    " frames? ",
    " fra ",
    " symbols ",
    " blocks ",
    " packets ",
    " trials ",
    " total ",
  },
  { "delay", " delays? ", " tau " },
  { "loss", " attenuation ", " loss " },
  { "power", " powers? ", " pdp " },
  { "amplitude", " amplitudes? ", " magnitude " },
  { "gain", " gains? " },
  { "label", "^ label $", "^ curve $", "^ name $", "^ series $", "^ legend $" },
  {
    "note",
    " notes? ",
    " remarks? ",
    " comments? ",
    "^ stop $",
    "^ status $",
    " date ",
    "^ failing $",
    "^ setup $",
  },
  { "x", " x $" },
  { "y", " y $" },
}

local UNITS = {
  db = "db",
  lin = "linear",
  linear = "linear",
  percent = "percent",
  pct = "percent",
  log10 = "log",
  lg = "log",
  ns = "ns",
  nsec = "ns",
  nanoseconds = "ns",
  us = "us",
  usec = "us",
  microseconds = "us",
  ms = "ms",
  s = "s",
  sec = "s",
  seconds = "s",
  sample = "samples",
  samples = "samples",
}

--- Words that add nothing to the quantity before them.
local FILLERS = { rate = true, ratio = true, probability = true, prob = true, ["in"] = true }

--- "simBER2 (%)" gives " sim ber 2 percent ".
---@param name string
---@return string
function names.spaced(name)
  local words = (" " .. name .. " ")
    :gsub("\u{b5}", "u")
    :gsub("\u{3bc}", "u")
    :gsub("\u{2080}", "0")
    :gsub("%%", " percent ")
    :gsub("d[Bb](%A)", " db %1")
    :gsub("(%l)(%u)", "%1 %2")
    :gsub("(%u%u)(%u%l%l)", "%1 %2")
    :gsub("(%a)(%d)", "%1 %2")
    :gsub("(%d)(%a)", "%1 %2")
    :lower()
    :gsub("[^%w\128-\255]+", " ")
    :gsub(" log 10 ", " log10 ")
    :gsub("^ log (%a[el]+r) $", " log10 %1 ")
  return words
end

--- The quantity, and the words without those that name it.
---@param spaced string
---@return string?
---@return string
local function find_quantity(spaced)
  for _, quantity in ipairs(QUANTITIES) do
    for i = 2, #quantity do
      local rest, found = spaced:gsub(quantity[i], " ", 1)
      if found > 0 then return quantity[1], rest end
    end
  end
  return nil, spaced
end

---@param name string?
---@return Meaning
function names.meaning(name)
  local quantity, others = find_quantity(names.spaced(name or ""))
  local meaning, rest = { quantity = quantity, words = {} }, {}
  for word in others:gmatch("%S+") do
    meaning.words[word] = true
    if UNITS[word] then
      meaning.unit = meaning.unit == "db" and "db" or UNITS[word]
    elseif not (quantity and FILLERS[word]) then
      rest[#rest + 1] = word
    end
  end
  meaning.rest = table.concat(rest, " ")
  return meaning
end

--- The quantities that a title or a whole header line speaks of.
---@param line string
---@return table<string, boolean>
function names.mentioned(line)
  local found, quantity, rest = {}, find_quantity(names.spaced(line))
  while quantity do
    found[quantity] = true
    quantity, rest = find_quantity(rest)
  end
  return found
end

names.AXES = { "ebn0", "snr", "esn0", "x" } -- the likeliest to be meant first
names.RATES = { "ber", "fer", "ser" }

--- Which side of a plot or a profile each quantity is on.
names.SIDE = {
  ebn0 = "across",
  snr = "across",
  esn0 = "across",
  x = "across",
  delay = "across",
  ber = "up",
  fer = "up",
  ser = "up",
  y = "up",
  power = "up",
  amplitude = "up",
  gain = "up",
  loss = "up",
}

--- Whether a text is only a unit, as in the row under a header.
---@param cell string
---@return boolean
function names.is_unit(cell)
  return cell:find("^[%[(]") ~= nil
    or cell:find("^%-?$") ~= nil
    or UNITS[names.spaced(cell):match("^ (%S+) $")] ~= nil
end

return names
