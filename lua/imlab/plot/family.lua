-- What curves have in common and in what they differ, as a title, labels, colours and markers.
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local differences = require "imlab.values.differences"
local result = require "imlab.values.result"
local text = require "imlab.util.text"

local family = {}

---@class Member a curve, with the parts of its link's default label
---@field curve Curve
---@field parts table<string, string>
---@field is_formula boolean
---@field label string?
---@field colour integer?
---@field marker integer?
---@field turn integer? a formula's dash, by how many of its colour come before it

--- The members, and the keys of all their parts in the order of a label.
---@param curves Curve[]
---@return Member[]
---@return string[]
local function describe(curves)
  local members, keys = {}, {}
  for i, curve in ipairs(curves) do
    local parts, place = {}, 0
    local listed = rawget(curve, "parts")
      or Link.is(curve.link) and Link.state(curve.link).handle:label_parts()
    for _, part in ipairs(listed or {}) do
      parts[part.key] = part.text
      if not check.position(part.key, keys) then table.insert(keys, place + 1, part.key) end
      place = check.position(part.key, keys)
    end
    local is_formula = result.is_formula(curve)
    members[i] = { curve = curve, parts = parts, is_formula = is_formula, label = curve.label }
  end
  return members, keys
end

---@param member Member
---@param keys string[]
---@param without string?
---@return string
local function signature(member, keys, without)
  local texts = {}
  for _, key in ipairs(keys) do
    texts[#texts + 1] = key ~= without and (member.parts[key] or "") or nil
  end
  return table.concat(texts, "\0")
end

---@param members Member[]
---@param keys string[]
---@param without string?
---@return integer
local function kinds_among(members, keys, without)
  local seen = {}
  for _, member in ipairs(members) do
    seen[signature(member, keys, without)] = true
  end
  return #check.sorted_keys(seen)
end

--- As few keys as tell these members apart.
---@param members Member[]
---@param keys string[]
---@return string[]
local function deciding_keys(members, keys)
  keys = check.copy(keys)
  for i = #keys, 1, -1 do
    if kinds_among(members, keys, keys[i]) == kinds_among(members, keys) then
      table.remove(keys, i)
    end
  end
  return keys
end

--- Numbers things from 1 as they first come.
---@return fun(thing: any): integer
local function counter()
  local numbers, count = {}, 0
  return function(thing)
    if not numbers[thing] then
      numbers[thing], count = count + 1, count + 1
    end
    return numbers[thing]
  end
end

--- The measured curve of a formula's link, or else of that link with another detector.
---@param formula Member
---@param measured Member[]
---@param keys string[]
---@return Member?
local function owner_of(formula, measured, keys)
  for _, without in ipairs { "", "detector" } do
    for _, member in ipairs(measured) do
      if signature(member, keys, without) == signature(formula, keys, without) then
        return member
      end
    end
  end
end

--- The last parameter that differs sets the marker, and those before it the colour.
---@param members Member[]
---@param keys string[]
local function choose_looks(members, keys)
  local measured, colour_of, marker_of, taken = {}, counter(), counter(), {}
  for _, member in ipairs(members) do
    measured[#measured + 1] = member.parts.scheme and not member.is_formula and member or nil
  end
  local deciding = deciding_keys(measured, keys)
  local marker_key = deciding[2] and deciding[#deciding]
  for _, member in ipairs(measured) do
    member.colour = colour_of(signature(member, deciding, marker_key))
    member.marker = marker_key and marker_of(member.parts[marker_key] or "") or member.colour
    if taken[member.colour .. " " .. member.marker] then -- it differs in something that has no name
      member.colour = colour_of(member)
      member.marker = marker_key and member.marker or member.colour
    end
    taken[member.colour .. " " .. member.marker] = true
  end
  for _, member in ipairs(members) do
    if member.is_formula then
      local owner = owner_of(member, measured, keys)
      member.colour = owner and owner.colour
        or colour_of("formula" .. signature(member, keys, "detector"))
      taken[member.colour] = (taken[member.colour] or 1) + 1
      member.turn = taken[member.colour]
    elseif not member.colour then
      member.colour = colour_of(member)
      member.marker = marker_key and marker_of(member) or member.colour
    end
  end
end

--- The parts that all members have alike. A formula has no detector to differ in.
---@param members Member[]
---@param keys string[]
---@param kept table<string, true> keys whose parts stay in the labels anyway
---@return string[]
local function shared_parts(members, keys, kept)
  local shared = {}
  for _, key in ipairs(keys) do
    local concerned = {}
    for _, member in ipairs(members) do
      concerned[#concerned + 1] = not (key == "detector" and member.is_formula) and member or nil
    end
    if kinds_among(concerned, { key }) > 1 then kept[key] = true end
    shared[#shared + 1] = not kept[key] and concerned[1] and concerned[1].parts[key] or nil
  end
  return shared
end

--- For a curve whose label has nothing that the others lack.
---@param members Member[]
---@param bare Member
---@return string
local function bare_name(members, bare)
  for _, member in ipairs(members) do
    if member.curve.kind ~= bare.curve.kind then return "simulation" end
  end
  return "plain"
end

--- Takes what is shared out of the labels that imlab has made, and returns it.
---@param members Member[]
---@param keys string[]
---@param kept table<string, true>
---@return string?
local function shorten_labels(members, keys, kept)
  local shared, shortened = shared_parts(members, keys, kept), false
  for _, member in ipairs(members) do
    local start = rawget(member.curve, "parts") and ""
      or member.parts.antennas .. " " .. member.parts.scheme
    if
      shared[1]
      and member.label:sub(1, #start) == start
      and not Link.state(member.curve.link).given.label
    then
      local label = " " .. member.label
      for _, part in ipairs(shared) do
        label = label:gsub(" " .. part:gsub("%p", "%%%0") .. "%f[%z ,]", "", 1)
      end
      member.label, shortened =
        label ~= "" and label:gsub("^,? ", "") or members[2] and bare_name(members, member) or nil,
        true
    end
  end
  return shortened and table.concat(shared, " ") or nil
end

--- Required SNRs that would share a label get their targets, where those differ.
---@param members Member[]
local function name_targets(members)
  local names, first, differs = {}, {}, {}
  for i, member in ipairs(members) do
    local target, label = member.curve.target, member.label
    if target and label then
      names[i] = (target.ber and "BER " or "FER ") .. text.target(target.ber or target.fer or 0)
      first[label] = first[label] or names[i]
      differs[label] = differs[label] or names[i] ~= first[label]
    end
  end
  for i, name in pairs(names) do
    if differs[members[i].label] then members[i].label = members[i].label .. ", " .. name end
  end
end

--- A label that two curves would share gets what differs added, or else a number.
---@param members Member[]
local function separate_labels(members)
  local linked, links, labels, count = {}, {}, {}, {}
  for _, member in ipairs(members) do
    if member.parts.scheme and member.label then
      local n = #linked + 1
      linked[n], links[n], labels[n] = member, member.curve.link, member.label
    end
  end
  for i, label in ipairs(differences.labels(links, {}, labels)) do
    linked[i].label = label
  end
  name_targets(members)
  for _, member in ipairs(members) do
    local label = member.label or ""
    count[label] = (count[label] or 0) + 1
    if count[label] > 1 then member.label = ("%s (%d)"):format(label, count[label]) end
  end
end

--- Each curve's label and looks, and what they all share. A curve from outside shares nothing known.
---@param curves Curve[]
---@param kept table<string, true>? the parts not to take out. It gains those that differ here.
---@return Member[]
---@return string?
function family.arrange(curves, kept)
  local members, keys = describe(curves)
  choose_looks(members, keys)
  local all_linked = true
  for _, member in ipairs(members) do
    all_linked = all_linked and member.parts.scheme ~= nil
  end
  local shared = all_linked and shorten_labels(members, keys, kept or {}) or nil
  separate_labels(members)
  return members, shared
end

return family
