package opendss

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// A word is one parameter of a command, as the engine's own parser splits it.
type word struct {
	name  string // empty if the parameter goes by its position
	text  string // as written, without its quotes
	value string // with a variable such as @file replaced
	bare  bool   // whether it must go to the engine without quotes
}

// The parser that the engine lends out knows no variables, and crashes on one.
var hideVariables, showVariables = strings.NewReplacer("@", "\x01"), strings.NewReplacer("\x01", "@")

func (engine) split(line string) []word {
	var words []word
	c.parse(hideVariables.Replace(line))
	for {
		w := word{name: showVariables.Replace(c.nextName())}
		w.text = showVariables.Replace(c.value())
		if w.text == "" {
			return words
		}
		w.value = w.text
		if w.text[0] == '@' && execute("var "+quote(w.text)) == nil {
			w.value = c.result()
		}
		words = append(words, w)
	}
}

// join is the inverse of an interpreter's split.
func join(words []word) string {
	parts := make([]string, len(words))
	for i, w := range words {
		parts[i] = w.text
		if !w.bare {
			parts[i] = quote(w.text)
		}
		if w.name != "" {
			parts[i] = quote(w.name) + "=" + parts[i]
		}
	}
	return strings.Join(parts, " ")
}

func quote(text string) string {
	for _, pair := range []string{`""`, "[]", "()", "{}", "''"} {
		if !strings.Contains(text, pair[1:]) {
			return pair[:1] + text + pair[1:]
		}
	}
	return text // it cannot have had quotes
}

// names is a list of commands, options or properties, in lower case and in the
// engine's order.
type names []string

// find returns the index of a name or else of the first that it abbreviates, or -1.
func (list names) find(name string) int {
	name = strings.ToLower(name)
	if i := slices.Index(list, name); i >= 0 {
		return i
	}
	return slices.IndexFunc(list, func(full string) bool { return strings.HasPrefix(full, name) })
}

// spellOut gives each word its full name. One without a name takes the name
// that follows the last. Unknown names stay, for the engine to refuse.
func (list names) spellOut(words []word) {
	at := -1
	for i, w := range words {
		at++
		if w.name != "" {
			at = list.find(w.name)
		}
		if at >= 0 && at < len(list) {
			words[i].name = list[at]
		}
	}
}

// vocabulary is what the engine says that it understands.
type vocabulary struct {
	commands, options names
	properties        map[string]names // by class
}

func learnVocabulary() (vocabulary, error) {
	v := vocabulary{properties: map[string]names{}}
	for i := range c.commandCount() {
		v.commands = append(v.commands, strings.ToLower(c.commandName(i+1)))
	}
	for i := range c.optionCount() {
		v.options = append(v.options, strings.ToLower(c.optionName(i+1)))
	}
	var schema struct {
		Classes []struct {
			Name       string
			Properties []struct{ Name string }
		}
	}
	if err := json.Unmarshal([]byte(c.schema(c.prime(), 0)), &schema); err != nil {
		return v, fmt.Errorf("the OpenDSS engine's list of properties: %w", err)
	}
	for _, class := range schema.Classes {
		var list names
		for _, p := range class.Properties {
			list = append(list, strings.ToLower(p.Name))
		}
		v.properties[strings.ToLower(class.Name)] = list
	}
	return v, lastError()
}
