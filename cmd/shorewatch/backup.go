package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/shorewatch/shorewatch/internal/app/api"
	"github.com/shorewatch/shorewatch/internal/app/config"
	"github.com/shorewatch/shorewatch/internal/app/service"
	"github.com/shorewatch/shorewatch/internal/store"
)

type backupCommand struct {
	File string `arg:"" help:"Where to save it. An earlier backup there is replaced."`
	daemonFlags
}

func (c *backupCommand) Run() error {
	client, err := c.client()
	if err != nil {
		return err
	}
	download := func(to io.Writer) error { return api.Download(context.Background(), client, "/backup", to) }
	if err := store.SaveBackup(c.File, download); err != nil {
		return failure{err}
	}
	fmt.Printf("Saved and checked %s. It may hold the register's contacts, so keep it private.\n", c.File)
	return nil
}

type restoreCommand struct {
	File    string `arg:"" help:"A file that 'shorewatch backup' saved."`
	Config  string `placeholder:"FILE" help:"The station's configuration, which says where its store is."`
	DataDir string `placeholder:"DIR" help:"The store's folder, if the station is run with --data-dir."`
}

func (c *restoreCommand) Run() error {
	folder, err := c.folder()
	if err != nil {
		return err
	}
	keptAs, err := store.RestoreBackup(c.File, folder)
	if keptAs != "" {
		fmt.Printf("The store that was there is kept as %s.\n", keptAs)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return err
	} else if err != nil {
		return failure{err}
	}
	fmt.Printf("Restored %s. Start the station: incidents that were open at the backup are open again.\n", filepath.Join(folder, store.FileName))
	return nil
}

// folder gives the data folder that the daemon would use.
func (c *restoreCommand) folder() (string, error) {
	switch {
	case c.DataDir != "":
		return c.DataDir, nil
	case c.Config == "":
		return "", errors.New("say which station to restore, with --config or --data-dir")
	}
	// Without this, the service's store would be looked for in the home of whoever runs sudo.
	if path, _ := filepath.Abs(c.Config); path == service.ConfigFile {
		if err := os.Setenv("STATE_DIRECTORY", service.DataDir); err != nil {
			return "", err
		}
	}
	settings, err := config.Load(c.Config, config.Flags{})
	if err != nil {
		return "", err
	}
	return settings.DataDir, nil
}
