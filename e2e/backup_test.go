//go:build linux

package e2e

import (
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestAStationMovesToANewCardAndReportsItsMonth(t *testing.T) {
	t.Parallel()
	old := start(t, "")
	old.send(beacon(mob))
	id := old.incident(mob).ID
	old.cli(0, "incidents", "close", id, "--by", "Ann", "--reason", "=recovered")
	backup := old.path("station.db")
	old.cli(0, "backup", backup)
	contains(t, run(t, 1, binary(), "restore", "--data-dir", old.path("data"), backup), "stop it first")

	fresh := start(t, "")
	fresh.Kill()
	config := testkit.Write(t, fresh.folder, "new.yml", "data_dir: data")
	contains(t, run(t, 1, binary(), "restore", "--config", config, config), "not a backup")
	contains(t, run(t, 0, binary(), "restore", "--config", config, backup), "is kept as")
	fresh.up()
	contains(t, fresh.cli(0, "incidents", "list", "--since", "30d", "--csv"), id, ",Ann,'=recovered,")
	contains(t, fresh.cli(0, "incidents", "list", "--until", "1d"), "No incidents")
	contains(t, fresh.cli(2, "incidents", "list", "--since", "January"), "2026-01-31")
}
