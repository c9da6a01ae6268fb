-- In which parameters several links differ, for labels, columns and axes. An option of a link's own
-- code counts as a parameter with the key "options.NAME".
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local serialize = require "imlab.util.serialize"
local text = require "imlab.util.text"

local differences = {}

--- The part of a default label that shows a parameter, where that has another name.
differences.PART_OF =
  { tx = "antennas", rx = "antennas", n = "size", k = "size", corr_tx = "corr", corr_rx = "corr" }

---@param key string
---@return string? name of the option, if the key is one's
function differences.option_in(key) return key:match("^options%.(.+)") end

--- A parameter, a field that follows from the parameters, or an option.
---@param link Link
---@param key string
---@return any
function differences.value(link, key)
  local option = differences.option_in(key)
  if option then return link.options[option] end
  return link[key]
end

---@param link Link
---@return table<string, string> texts of the parts of its default label
function differences.parts(link)
  local texts = {}
  for _, part in ipairs(Link.state(link).handle:label_parts()) do
    texts[part.key] = part.text
  end
  return texts
end

---@param held any
---@return string
local function word_for(held)
  if type(held) == "table" then return (serialize.source(held):gsub(" ", "")) end
  return type(held) == "number" and text.number(held, 12) or tostring(held)
end

---@type table<Link, table<string, string>>
local known_words = setmetatable({}, { __mode = "k" })

--- Each parameter that the link has, in a word. A user's own table or channel has its label's tag.
---@param link Link
---@return table<string, string>
function differences.words(link)
  if known_words[link] then return known_words[link] end
  local state, words = Link.state(link), {}
  for _, key in ipairs(Link.keys) do
    if state.info[key] ~= nil then
      words[key] = word_for(state.info[key])
    elseif Link.own_code(link)[key] then
      words[key] = link[key]
    elseif state.given[key] then
      words[key] = differences.parts(link)[key] or "own"
    end
  end
  for name, option in pairs(link.options) do
    words["options." .. name] = word_for(option)
  end
  words.label, known_words[link] = nil, words
  return words
end

--- Such as "doppler=100".
---@param link Link
---@param key string
---@return string
function differences.setting(link, key)
  local word = differences.words(link)[key] or "none"
  return ("%s=%s"):format(differences.option_in(key) or key, text.shorten(text.safe(word), 48))
end

--- The keys of all the parameters and options that any of these links has, in their order.
---@param links Link[]
---@return string[]
function differences.all_keys(links)
  local keys, options = {}, {}
  for _, key in ipairs(Link.keys) do
    keys[#keys + 1] = key ~= "label" and key or nil
  end
  for _, link in ipairs(links) do
    for name in pairs(link.options) do
      options["options." .. name] = true
    end
  end
  return text.append(keys, check.sorted_keys(options))
end

--- How many unlike combinations of these parameters the links have.
---@param links Link[]
---@param keys string[]
---@return integer
function differences.count(links, keys)
  local seen, count = {}, 0
  for _, link in ipairs(links) do
    local words, combination = differences.words(link), ""
    for _, key in ipairs(keys) do
      combination = combination .. (words[key] or "") .. "\0"
    end
    count, seen[combination] = count + (seen[combination] and 0 or 1), true
  end
  return count
end

--- The keys in which the links are not all alike.
---@param links Link[]
---@return string[]
function differences.keys(links)
  local keys = {}
  for _, key in ipairs(differences.all_keys(links)) do
    keys[#keys + 1] = differences.count(links, { key }) > 1 and key or nil
  end
  return keys
end

--- The given keys, and as few more as tell the links apart.
---@param links Link[]
---@param first string[]
---@return string[]
local function deciding_keys(links, first)
  local keys = check.copy(first)
  for _, key in ipairs(links[2] and differences.keys(links) or {}) do
    local before = differences.count(links, keys)
    keys[#keys + 1] = key
    if differences.count(links, keys) == before then keys[#keys] = nil end
  end
  return keys
end

--- A default label shows most parameters, but none that has its default value.
---@param link Link
---@param key string
---@return boolean
local function label_shows(link, key)
  if Link.state(link).given.label then return false end
  return differences.option_in(key) ~= nil
    or differences.parts(link)[differences.PART_OF[key] or key] ~= nil
end

--- The links' labels, each with the varied parameters, and with any others that it needs to differ
--- from the rest.
---@param links Link[]
---@param varied string[]
---@param given string[]? in the place of the links' own
---@return string[]
function differences.labels(links, varied, given)
  local namesakes, keys_of, labels = {}, {}, {}
  for i, link in ipairs(links) do
    labels[i] = given and given[i] or link.label
    namesakes[labels[i]] = text.append(namesakes[labels[i]] or {}, { link })
  end
  for i, link in ipairs(links) do
    local label = labels[i]
    keys_of[label] = keys_of[label] or deciding_keys(namesakes[label], varied)
    for place, key in ipairs(keys_of[label]) do
      if place > #varied or not label_shows(link, key) then
        labels[i] = ("%s, %s"):format(labels[i], differences.setting(link, key))
      end
    end
  end
  return Link.distinct_labels(links, labels)
end

return differences
