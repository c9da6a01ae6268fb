-- What a comparison has found, in words.
local Side = require "imlab.compare.side"
local check = require "imlab.util.check"
local diagnosis = require "imlab.compare.diagnosis"
local text = require "imlab.util.text"
local values = require "imlab.compare.values"

local verdict = {}

---@class Verdict
---@field differs string? the name of the first value that does, or "decision"
---@field words string
---@field place {index: integer, antenna: integer, subblock: integer}? where that value first differs

---@param finding Finding
---@return string
local function extent(finding)
  if finding.rows == 1 then return finding.where end
  local share = finding.count == finding.rows and "all" or finding.count .. " of"
  return (", in %s %d subblocks%s"):format(share, finding.rows, finding.where)
end

---@param found Findings
---@param finding Finding
---@return string
---@return table?
local function describe_value(found, finding)
  local ours, theirs = found.suspect, found.suspect == "a" and "b" or "a"
  local words = ("First to differ: %s%s. In %s, against %s, %s."):format(
    text.safe(finding.name),
    extent(finding),
    ours,
    theirs,
    finding.rule or "it follows no simple rule, such as a factor, a sign or an offset"
  )
  local row = finding.sample and finding.sample[1]
  if not row then return words end
  local cell, antenna, our_value, their_value =
    diagnosis.largest(finding.sample, row.ours, row.theirs)
  local place =
    { finding.rows > 1 and ("frame %d, subblock %d"):format(row.index, row.subblock) or nil }
  place[#place + 1] = cell ~= "" and cell or nil
  return ("%s For example, %s%s has %s and %s has %s."):format(
    words,
    place[1] and "in " .. table.concat(place, ", ") .. ", " or "",
    ours,
    our_value,
    theirs,
    their_value
  ),
    { index = row.index, antenna = antenna or 1, subblock = row.subblock }
end

---@param found Findings
---@param has_shared boolean
---@return string
local function describe_decisions(found, has_shared)
  local finding = values.finding(found.decisions.decided_bits)
  local words = has_shared and "The values agree, and only the decision differs%s."
    or "The decision differs%s."
  return words:format((", in %s%s"):format(text.count(finding.count, "subblock"), finding.where))
    .. (finding.rule and (" In %s, %s."):format(found.suspect, finding.rule) or "")
    .. (
      has_shared
        and found.tolerance
        and " A difference within the tolerance can turn a close decision."
      or has_shared and not found.is_overwritten and " So look at the step from the last value to x or bits."
      or ""
    )
end

--- Sorts the records by how they came out.
---@param found Findings
---@return Finding[] those that differ, in order
---@return string[] the detectors' values that agree
local function sort_out(found)
  local findings, agreeing = {}, {}
  for _, records in ipairs { found.inputs, found.exposed } do
    local earlier = records == found.inputs and Side.EARLIER or {}
    for _, name in ipairs(values.in_order(records, earlier)) do
      local finding = values.finding(records[name])
      findings[#findings + 1] = finding
      if
        not finding and (records == found.exposed or name == "csi" and found.has_two_estimators)
      then
        agreeing[#agreeing + 1] = values.agreement(records[name])
      end
    end
  end
  return findings, agreeing
end

---@param found Findings
---@return string
local function advise_on_names(found)
  local names = {}
  for _, name in ipairs(check.sorted_keys(found.offered)) do
    names[#names + 1] = text.safe(name)
  end
  return "They expose no value under one name and shape"
    .. (
      names[1]
        and ("; have %s return one of %s."):format(found.suspect, table.concat(names, ", "))
      or "."
    )
end

---@param found Findings
---@return Verdict
function verdict.of(found)
  local findings, agreeing = sort_out(found)
  local parts, said = {}, {}
  parts[1] = agreeing[1] and ("They agree on %s."):format(table.concat(agreeing, ", "))
    or not next(found.exposed) and advise_on_names(found)
    or nil
  if findings[1] then
    said.differs = findings[1].name
    parts[#parts + 1], said.place = describe_value(found, findings[1])
    parts[#parts + 1] = findings[1].size
    local later = {}
    for i = 2, #findings do
      later[i - 1] = text.safe(findings[i].name)
    end
    parts[#parts + 1] = later[1] and ("Also different: %s."):format(table.concat(later, ", "))
  elseif found.decisions.decided_bits then
    said.differs, parts[#parts + 1] = "decision", describe_decisions(found, agreeing[1] ~= nil)
  else
    parts[#parts + 1] = "They decide alike in every subblock."
  end
  for _, name in ipairs(check.sorted_keys(found.unlike)) do
    parts[#parts + 1] = ("Not compared: %s."):format(found.unlike[name])
  end
  said.words = table.concat(parts, " ")
  return said
end

return verdict
