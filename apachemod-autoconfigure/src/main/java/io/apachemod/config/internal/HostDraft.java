package io.apachemod.config.internal;

import java.util.ArrayList;
import java.util.List;

import io.apachemod.config.Scope;

/** What has been read of the main server, or of one virtual host. */
final class HostDraft {

	final Section section;

	final List<String> names = new ArrayList<>();

	final List<Location> locations = new ArrayList<>();

	final List<HostDraft> virtualHosts = new ArrayList<>();

	HostDraft(Scope scope) {
		this.section = new Section(scope);
	}

}
