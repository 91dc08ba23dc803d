package io.apachemod.config.internal;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

import org.springframework.core.env.Environment;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Scope;

/** A whole configuration: the main server and its virtual hosts. */
public final class Hosts {

	private final Host main;

	private final List<Host> virtualHosts = new ArrayList<>();

	private final Map<String, Integer> byName = new HashMap<>();

	private final Map<Pattern, Integer> byWildcard = new LinkedHashMap<>();

	private Hosts(HostDraft main) {
		this.main = new Host(main, main);
		for (HostDraft draft : main.virtualHosts) {
			for (String name : draft.names) {
				if (Wildcards.occurIn(name) && !name.startsWith("[")) {
					this.byWildcard.put(Wildcards.ofPath(name), this.virtualHosts.size());
				}
				else {
					this.byName.putIfAbsent(name, this.virtualHosts.size());
				}
			}
			this.virtualHosts.add(new Host(main, draft));
		}
	}

	/**
	 * Reads the configuration.
	 * @throws InvalidConfigurationException if it is wrong
	 */
	public static Hosts read(Environment environment, Declarations declarations) {
		HostDraft main = new HostDraft(Scope.SERVER);
		new PropertiesReader(declarations).readHost(PropertyNode.of(environment), main);
		return new Hosts(main);
	}

	public Host main() {
		return this.main;
	}

	/**
	 * Returns the first virtual host with that name, in lower case, or else the main
	 * server.
	 */
	public Host named(String name) {
		int first = this.byName.getOrDefault(name, this.virtualHosts.size());
		for (Map.Entry<Pattern, Integer> wildcard : this.byWildcard.entrySet()) {
			if (wildcard.getValue() < first && wildcard.getKey().matcher(name).matches()) {
				first = wildcard.getValue();
			}
		}
		return (first < this.virtualHosts.size()) ? this.virtualHosts.get(first) : this.main;
	}

}
