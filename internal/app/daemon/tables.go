package daemon

import (
	"errors"
	"fmt"
	"log/slog"

	"github.com/shorewatch/shorewatch/classify"
	"github.com/shorewatch/shorewatch/classify/register"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/base/textfile"
)

// tables are the operator's own files. What could not be read is in fault, and left out.
type tables struct {
	mids     *classify.Table
	register *register.Register
	fault    error
}

// LoadMIDs extends the built-in table from a file. It gives the built-in one if there is no path, or a fault.
func LoadMIDs(path string) (*classify.Table, error) {
	if path == "" {
		return classify.Builtin(), nil
	}
	text, _, err := textfile.ReadFile(path, 1<<20, "")
	if err != nil {
		return classify.Builtin(), err
	}
	table, err := classify.Builtin().Extend(text)
	if err != nil {
		return classify.Builtin(), fmt.Errorf("%s: %w", path, err)
	}
	return table, nil
}

func loadTables(settings *config.Config, logger *slog.Logger) (t tables) {
	t.mids, t.fault = LoadMIDs(settings.MIDs)
	if settings.Register == "" {
		return t
	}
	ships, err := register.Load(settings.Register, register.Options{Encoding: settings.RegisterEncoding, Table: t.mids})
	t.register = ships
	t.fault = errors.Join(t.fault, err)
	if err == nil {
		logger.Info("register loaded", "ships", ships.Len(), "findings", ships.Findings())
	}
	for _, warning := range ships.Warnings() {
		logger.Warn(warning, "register", settings.Register)
	}
	return t
}
