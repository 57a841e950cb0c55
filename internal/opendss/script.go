package opendss

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// building lists the commands that make or change a circuit, beside those that
// reader.line treats by name. All others report, draw, save or run something.
var building = []string{
	"select", "enable", "disable", "open", "close", "remove", "reset", "init", "var", "get", "?",
	"calcvoltagebases", "setkvbase", "setloadandgenkv", "buildy", "makebuslist", "reprocessbuses",
	"allocateloads", "makeposseq", "reduce", "reconductor",
}

// solving lists the commands that are parts of a Solve.
var solving = []string{"_initsnap", "_solvenocontrol", "_samplecontrols", "_docontrolactions", "_solvedirect", "_solvepflow"}

// idleOptions are the options of Set that write files, or start programs or threads.
var idleOptions = []string{
	"editor", "tracecontrol", "demandinterval", "diverbose", "casename", "log", "recorder", "querylog", "overloadreport",
	"voltexceptionreport", "showexport", "showreports", "registryupdate", "dssvisualizationtool",
	"activeactor", "cpu", "parallel", "concatenatereports",
}

// readTwice are the options whose value the engine reads again once there is a
// circuit. Its first reading uses up a value in quotes.
var readTwice = []string{"basefrequency", "defaultbasefrequency"}

// maxCommands stops files that redirect to each other many times over.
const maxCommands = 5_000_000

// reader runs a script in the engine, and notes what it ran.
type reader struct {
	interpreter
	vocabulary
	*Source

	dir      string   // that relative names start from
	open     []string // the files being read
	place    string   // the file and line
	lines    int
	snapshot bool // whether the script's solution mode is the snapshot
	hasBases bool // whether it has set VoltageBases
}

// placed is an error that names its file and line.
type placed struct{ error }

// redirect runs a file. Names in it start from its folder, and so do those after
// it if stay is set, as by Compile.
func (r *reader) redirect(name string, stay bool) error {
	if _, err := locate(r.dir, name); err != nil {
		if _, err := locate(r.dir, name+".dss"); err == nil {
			name += ".dss"
		}
	}
	path, data, err := r.load(name, false)
	if err != nil {
		return err
	}
	if slices.Contains(r.open, path) {
		return fmt.Errorf("%s redirects to itself", path)
	}
	dir, depth := r.dir, len(r.open)
	r.dir, r.open = filepath.Dir(path), append(r.open, path)
	if err := r.text(path, string(data)); err != nil {
		return err
	}
	r.open = r.open[:depth]
	if stay {
		dir = filepath.Dir(path)
	}
	r.dir = dir
	return nil
}

// text runs the lines of a file.
func (r *reader) text(path, text string) error {
	number, comment := 0, false
	for line := range strings.SplitSeq(text, "\n") {
		number++
		comment = comment || strings.HasPrefix(line, "/*")
		if comment {
			comment = !strings.Contains(line, "*/")
			continue
		}
		r.place = fmt.Sprintf("%s:%d", path, number)
		if err := r.line(line); errors.As(err, new(placed)) {
			return err
		} else if err != nil {
			return placed{fmt.Errorf("%s:%d: %w", path, number, err)}
		}
	}
	return nil
}

func (r *reader) load(name string, binary bool) (path string, data []byte, err error) {
	f := File{Dir: r.dir, Name: name, Binary: binary}
	if path, data, f.SHA256, err = f.load(); err == nil {
		r.Files = append(r.Files, f)
	}
	return path, data, err
}

func (r *reader) line(line string) error {
	r.lines++
	if r.lines > maxCommands {
		return fmt.Errorf("the script is longer than the limit of %d lines", maxCommands)
	}
	words := r.split(line)
	if len(words) == 0 {
		return nil
	}
	r.announce(r.place)
	if words[0].name != "" { // as in Load.a.kW=3
		dot := strings.LastIndex(words[0].name, ".")
		if dot < 0 {
			return r.edit(line, "more", "", words)
		}
		object := words[0].name[:dot]
		words[0].name = words[0].name[dot+1:]
		return r.edit(line, "edit", object, words)
	}
	i := r.commands.find(words[0].value)
	if i < 0 {
		return fmt.Errorf("%.60q is not an OpenDSS command", words[0].value)
	}
	verb, words := r.commands[i], words[1:]
	switch verb {
	case "new", "edit", "batchedit", "redirect", "compile", "cd":
		if len(words) == 0 {
			return fmt.Errorf("%s needs a name after it", verb)
		}
	}
	switch verb {
	case "new", "edit", "batchedit":
		return r.edit(line, verb, words[0].value, words[1:])
	case "more", "m", "~":
		return r.edit(line, "more", "", words)
	case "redirect", "compile":
		return r.redirect(words[0].value, verb == "compile")
	case "cd":
		r.changeDir(words[0].value)
	case "set":
		return r.set(words)
	case "solve", "solveall":
		if err := r.set(words); err != nil || !r.snapshot {
			return err
		}
		return r.solve("solve")
	case "clear", "clearall":
		r.snapshot, r.hasBases = true, false
		return r.run("clear")
	case "estimate": // which also exports
		return r.run("allocateloads")
	case "calcvoltagebases":
		return r.solve(line)
	case "capacity":
		r.warnf("Capacity is left out, so the loads stay as they were before it")
	case "doscmd":
		r.warnf("DOScmd is left out: a circuit may not start a program")
	default:
		if slices.Contains(building, verb) || r.snapshot && slices.Contains(solving, verb) {
			return r.run(line)
		}
	}
	return nil
}

func (r *reader) warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, r.place+": "+fmt.Sprintf(format, args...))
}

func (r *reader) run(text string) error {
	err := r.execute(text)
	if err == nil {
		r.Script.Commands = append(r.Script.Commands, grid.Command{Text: text, Place: r.place})
	}
	return err
}

// solve runs a command that solves the network. If wires that nothing feeds made
// it fail, it is run again while they are tied to the ground.
func (r *reader) solve(text string) error {
	if err := r.run(text); err != nil {
		return err
	}
	tie, untie := r.ties()
	if tie == nil {
		return nil
	}
	return r.runAll(slices.Concat(tie, []string{text}, untie))
}

func (r *reader) runAll(commands []string) error {
	for _, text := range commands {
		if err := r.run(text); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) changeDir(name string) {
	if path, err := locate(r.dir, name); err == nil {
		r.dir = path
	} else {
		r.warnf("there is no folder %s, so files are still looked for in %s", name, r.dir)
	}
}

// set runs the options of a Set or a Solve. The engine stays in snapshot mode.
func (r *reader) set(words []word) error {
	r.options.spellOut(words)
	var kept []word
	for _, w := range words {
		switch {
		case w.name == "datapath":
			r.changeDir(w.value)
			continue
		case w.name == "mode":
			r.snapshot = strings.HasPrefix(strings.ToLower(w.value), "s")
			if !r.snapshot {
				r.warnf("mode=%s is left out, with its solves: each period is a snapshot", w.value)
				continue
			}
		case w.name == "voltagebases":
			r.hasBases = true
		case slices.Contains(idleOptions, w.name):
			continue
		case slices.Contains(readTwice, w.name) && r.hasCircuit():
			if _, err := strconv.ParseFloat(w.value, 64); err != nil {
				return fmt.Errorf("%s=%.60s is not a plain number", w.name, w.value)
			}
			w.text, w.bare = w.value, true
		}
		if _, err := r.stageList(&w); err != nil {
			return err
		}
		kept = append(kept, w)
	}
	if len(kept) == 0 {
		return nil
	}
	return r.run("set " + join(kept))
}

// edit runs a line that sets properties of an object, or of the last one if
// object is empty. The line goes to the engine as written unless it needs a change.
func (r *reader) edit(line, verb, object string, words []word) error {
	class, _, ok := strings.Cut(object, ".")
	if !ok {
		class = r.activeClass()
	}
	class = strings.ToLower(class)
	r.properties[class].spellOut(words)
	var kept []word
	changed := false
	for _, w := range words {
		var err error
		staged := false
		switch {
		case slices.Contains([]string{"usermodel", "shaftmodel", "dynadll"}, w.name) && !strings.EqualFold(w.value, "none"):
			err = fmt.Errorf("%s=%s would run a program library, which a circuit may not do", w.name, w.value)
		case writes(class, w):
			changed = true
			continue
		case slices.Contains([]string{"csvfile", "pqcsvfile", "sngfile", "dblfile"}, w.name):
			staged, err = true, r.stage(&w, !strings.HasSuffix(w.name, "csvfile"))
		default:
			staged, err = r.stageList(&w)
		}
		if err != nil {
			return err
		}
		kept, changed = append(kept, w), changed || staged
	}
	rest := " " + join(kept)
	if object != "" {
		rest = " " + quote(object) + rest
	}
	if changed {
		line = verb + rest
	}
	err := r.run(line)
	if is(err, duplicate) && class != "circuit" {
		r.warnf("%s is defined again, which edits the first", object)
		return r.run("edit" + rest)
	}
	return err
}

// writes reports whether a property has the engine write or hold on to a file.
func writes(class string, w word) bool {
	if w.name == "action" && (strings.HasSuffix(class, "shape") || class == "energymeter") {
		return strings.IndexAny(w.value, "dDsSzZ") == 0 // DblSave, SngSave, Save, ZoneDump
	}
	return w.name == "debugtrace" || w.name == "memorymapping"
}

// stage copies the data file that a word names into the script and the engine's
// folder, and has the word name the copy.
func (r *reader) stage(w *word, binary bool) error {
	_, data, err := r.load(w.value, binary)
	if err != nil {
		return err
	}
	w.text = r.Files[len(r.Files)-1].SHA256
	r.Script.Data[w.text] = data
	return r.store(w.text, data)
}

// stageList is stage for a list that may come from a file, as in mult=(file=a.csv).
func (r *reader) stageList(w *word) (staged bool, err error) {
	if !strings.Contains(w.value, "=") {
		return false, nil
	}
	inner := r.split(w.value)
	if len(inner) == 0 || inner[0].name == "" {
		return false, nil
	}
	kind := names{"file", "dblfile", "sngfile"}.find(inner[0].name)
	if kind < 0 {
		return false, nil
	}
	if err := r.stage(&inner[0], kind > 0); err != nil {
		return false, err
	}
	w.text = join(inner)
	return true, nil
}
