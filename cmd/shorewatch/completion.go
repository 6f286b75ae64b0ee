package main

import (
	"fmt"
	"strings"

	"github.com/alecthomas/kong"
)

type completionCommand struct {
	Shell string `arg:"" enum:"bash,zsh,fish" help:"bash, zsh or fish."`
}

// Run writes the script from the command line's own model, so the two cannot drift apart.
func (c *completionCommand) Run(parsed *kong.Context) error {
	var cases, fish strings.Builder
	var walk func(node *kong.Node, path string)
	walk = func(node *kong.Node, path string) {
		var words []string
		when := "__fish_use_subcommand"
		if path != "" {
			when = "'__fish_seen_subcommand_from " + node.Name + "'"
		}
		for _, child := range node.Children {
			words = append(words, child.Name)
			fmt.Fprintf(&fish, "complete -c shorewatch -f -n %s -a %s -d %q\n", when, child.Name, child.Help)
			walk(child, path+" "+child.Name)
		}
		for _, group := range node.AllFlags(true) {
			for _, flag := range group {
				words = append(words, "--"+flag.Name)
			}
		}
		for _, flag := range node.Flags {
			fmt.Fprintf(&fish, "complete -c shorewatch -n %s -l %s -d %q\n", when, flag.Name, flag.Help)
		}
		fmt.Fprintf(&cases, "\t\"%s \"*) choices=\"%s\" ;;\n", path, strings.Join(words, " "))
	}
	walk(parsed.Model.Node, "")

	scripts := map[string]string{"bash": fmt.Sprintf(bashScript, &cases), "zsh": fmt.Sprintf(zshScript, &cases), "fish": fish.String()}
	_, err := fmt.Print(scripts[c.Shell])
	return err
}

const bashScript = `_shorewatch() {
	local choices word=${COMP_WORDS[COMP_CWORD]}
	case " ${COMP_WORDS[*]:1:COMP_CWORD-1} " in
%s	esac
	if [[ $word == -* || $choices != -* ]]; then
		mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
	fi
}
complete -o default -F _shorewatch shorewatch
`

const zshScript = `#compdef shorewatch
local choices
case " ${words[2,CURRENT-1]} " in
%sesac
if [[ $PREFIX == -* || $choices != -* ]]; then
	compadd -- ${=choices}
else
	_files
fi
`
