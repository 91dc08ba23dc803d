package io.apachemod.config.internal;

import java.util.List;
import java.util.stream.Stream;

import io.apachemod.config.Config;

/** The main server or a virtual host, with all that it inherits. */
public final class Host {

	private final List<String> names;

	private final MergedConfig config;

	private final Locations locations;

	Host(HostDraft main, HostDraft own) {
		this.names = List.copyOf(own.names);
		this.config = (own == main) ? new MergedConfig(main.section) : new MergedConfig(main.section, own.section);
		this.locations = new Locations((own == main) ? main.locations
				: Stream.concat(main.locations.stream(), own.locations.stream()).toList());
	}

	/** Returns the server name and then the aliases. */
	public List<String> names() {
		return this.names;
	}

	public Config config() {
		return this.config;
	}

	public Config configFor(String path) {
		return this.locations.apply(this.config, path);
	}

}
