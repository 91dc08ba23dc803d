package io.apachemod.config.internal;

import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import org.springframework.core.env.Environment;

import io.apachemod.config.Config;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Regex;
import io.apachemod.config.Scope;

/** A whole configuration: the main server and its virtual hosts. */
public final class Hosts {

	private static final Log logger = LogFactory.getLog(Hosts.class);

	private static final int MOST_ADDRESSES = 256;

	private final Host main;

	private final List<Host> virtualHosts;

	private final Listeners listeners;

	private final Map<Arrival, Candidates> byArrival = new ConcurrentHashMap<>();

	private Hosts(HostDraft main, Htaccess htaccess) {
		this.main = new Host(main, main, htaccess);
		this.listeners = new Listeners(main);
		this.virtualHosts = main.virtualHosts.stream().map((draft) -> new Host(main, draft, htaccess)).toList();
	}

	/**
	 * Reads the file, and then the properties.
	 * @throws InvalidConfigurationException if either is wrong
	 */
	public static Hosts read(Environment environment, Declarations declarations) {
		HostDraft main = new HostDraft(Scope.SERVER);
		PropertyNode properties = PropertyNode.of(environment);
		PropertyNode file = properties.child(Declarations.CONFIG_FILE.property());
		Set<String> skipped = new LinkedHashSet<>();
		List<Consumer<Config>> checks = new ArrayList<>();
		Preprocessor preprocessor = new Preprocessor(environment, declarations, skipped);
		if (file != null && !file.isBlank()) {
			List<Line> lines = preprocessor.readMain(file.text().trim(), file.place());
			if (lines.isEmpty()) {
				skipped.add(file.text() + " (it holds no directive)");
			}
			new ConfReader(declarations).read(lines,
					Place.top(new Place.Source(false, preprocessor.serverRoot(), null, skipped, checks), main.section),
					main);
		}
		new PropertiesReader(declarations).read(properties,
				Place.top(new Place.Source(true, Path.of(""), null, skipped, checks), main.section), main);
		Hosts hosts = new Hosts(main, new Htaccess(declarations, preprocessor));
		hosts.listeners.check(environment, skipped);
		checks.forEach((check) -> check.accept(hosts.main.config()));
		if (!skipped.isEmpty()) {
			logger.warn("These parts of the configuration have no effect in apachemod: " + String.join(", ", skipped));
		}
		return hosts;
	}

	/** Returns the main server, and then the virtual hosts. */
	public List<Host> all() {
		return Stream.concat(Stream.of(this.main), this.virtualHosts.stream()).toList();
	}

	public Host main() {
		return this.main;
	}

	/** Returns the host that answers a name, in lower case, on a connection. */
	public Host select(String name, Supplier<@Nullable InetSocketAddress> local, boolean https) {
		if (this.virtualHosts.isEmpty()) {
			return this.main;
		}
		if (this.byArrival.size() > MOST_ADDRESSES) {
			this.byArrival.clear();
		}
		return this.byArrival
			.computeIfAbsent(new Arrival(local.get(), https),
					(arrival) -> new Candidates(this.listeners.arrival(arrival.local(), arrival.https())))
			.named(name);
	}

	private static int fit(Host host, HostAddress arrival) {
		return host.addresses.stream().mapToInt((address) -> address.fit(arrival)).min().orElse(HostAddress.NO_FIT);
	}

	private record Arrival(@Nullable InetSocketAddress local, boolean https) {

	}

	/** The virtual hosts whose address fits best, and those that have none. */
	private final class Candidates {

		private final List<Host> hosts;

		private final Host fallback;

		private final Map<String, Integer> byName = new HashMap<>();

		private final Map<Regex, Integer> byWildcard = new LinkedHashMap<>();

		Candidates(HostAddress arrival) {
			int best = Hosts.this.virtualHosts.stream().mapToInt((host) -> fit(host, arrival)).min().orElseThrow();
			this.hosts = Hosts.this.virtualHosts.stream()
				.filter((host) -> host.addresses.isEmpty()
						|| (best != HostAddress.NO_FIT && fit(host, arrival) == best))
				.toList();
			this.fallback = (best == HostAddress.NO_FIT) ? Hosts.this.main : this.hosts.get(0);
			for (int index = 0; index < this.hosts.size(); index++) {
				for (String name : this.hosts.get(index).names()) {
					if (Regex.hasWildcards(name) && !name.startsWith("[")) {
						this.byWildcard.put(Regex.ofWildcards(name, false, false), index);
					}
					else {
						this.byName.putIfAbsent(name, index);
					}
				}
			}
		}

		Host named(String name) {
			int first = this.byName.getOrDefault(name, this.hosts.size());
			for (Map.Entry<Regex, Integer> wildcard : this.byWildcard.entrySet()) {
				if (wildcard.getValue() < first && wildcard.getKey().test(name)) {
					first = wildcard.getValue();
				}
			}
			return (first < this.hosts.size()) ? this.hosts.get(first) : this.fallback;
		}

	}

}
