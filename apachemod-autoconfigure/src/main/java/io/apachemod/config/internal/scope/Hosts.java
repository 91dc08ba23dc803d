package io.apachemod.config.internal.scope;

import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.core.env.Environment;

import io.apachemod.config.Regex;

/** A whole configuration: the main server and its virtual hosts. */
public final class Hosts {

	private static final int MOST_ADDRESSES = 256;

	private final Host main;

	private final List<Host> virtualHosts;

	private final ListenAddresses listenAddresses;

	private final Map<Arrival, Candidates> byArrival = new ConcurrentHashMap<>();

	public Hosts(HostDraft main, DirectoryOverrides htaccess) {
		this.main = new Host(main, main, htaccess);
		this.listenAddresses = new ListenAddresses(main);
		this.virtualHosts = main.virtualHosts.stream().map((draft) -> new Host(main, draft, htaccess)).toList();
	}

	/**
	 * Refuses virtual hosts of which it is open whether they are the application's, and
	 * adds those that are not to what is skipped.
	 */
	public void checkAddresses(Environment environment, UnusedParts skipped) {
		this.listenAddresses.check(environment, skipped);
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
					(arrival) -> new Candidates(this.listenAddresses.arrival(arrival.local(), arrival.https())))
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
