-- What the command line and the program around the module have chosen.

---@class Settings
---@field threads integer?
---@field isa string?
---@field plot "auto"|"window"|"text"|"none"
---@field quiet boolean
---@field leader boolean only MPI rank 0 prints, plots and saves
---@field interrupted boolean? a sweep has met Ctrl-C, so the running command starts no other
---@field watch fun(job: Job)? replaces the live table, while the TUI is open
---@field on_result fun(result: Result)?
---@field on_plot fun(figure: Figure)? gets each plot that is asked for, while a lab keeps a record
---@field student string? the name under which labs keep a record
---@field keeps_prompt boolean? a lab has ended, and the prompt follows its script
---@field shown any the value that was printed last, which the prompt need not echo
---@field note fun(message: string)? tells of a likely slip, while a typed command runs
---@field on_warning fun(message: string)? gets them in the place of standard error
---@field inline Inline? shows plots and progress, in a notebook
---@field erase_progress fun()? clears the live table, before other text is written
return { plot = "auto", quiet = false, leader = true }
