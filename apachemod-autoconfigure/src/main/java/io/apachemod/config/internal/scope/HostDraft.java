package io.apachemod.config.internal.scope;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Scope;

/** What has been read of the main server, or of one virtual host. */
public final class HostDraft {

	public final Section section;

	public @Nullable String name;

	/**
	 * Whether ServerName says that clients come by https, as they may to a load balancer.
	 */
	boolean https;

	/** The port of ServerName, or zero. */
	int port;

	public final List<String> aliases = new ArrayList<>();

	/**
	 * None for a virtual host that goes by its name alone. The main server has those of
	 * the Listen lines.
	 */
	public final List<HostAddress> addresses = new ArrayList<>();

	/** The ports that the file says are for TLS. */
	public final Set<Integer> securePorts = new HashSet<>();

	/** Why no request gets to this virtual host, if none does. */
	@Nullable String unreachable;

	/** The place of the properties that add to this virtual host of a file. */
	public @Nullable String extendedAt;

	public final List<Section> locations = new ArrayList<>();

	public final List<Section> directories = new ArrayList<>();

	public final List<Section> proxies = new ArrayList<>();

	public final List<HostDraft> virtualHosts = new ArrayList<>();

	public HostDraft(Scope scope) {
		this.section = new Section(scope, null);
	}

	boolean hasAccessRules() {
		return Stream.of(List.of(this.section), this.locations, this.directories, this.proxies)
			.flatMap(List::stream)
			.anyMatch(Section::hasAccessRules);
	}

	InvalidConfigurationException invalid(String problem) {
		return new InvalidConfigurationException(this.section.place, problem, null);
	}

	/** Reads the argument of ServerName. */
	public HostDraft serverName(String written) {
		this.name = hostName(written);
		this.https = StringUtils.startsWithIgnoreCase(written, "https://");
		String port = written.matches(".*:\\d+") ? written.substring(written.lastIndexOf(':') + 1) : "0";
		Assert.isTrue(port.length() <= 5 && Integer.parseInt(port) <= 65535,
				() -> port + " is no port. Use 1 to 65535.");
		this.port = Integer.parseInt(port);
		return this;
	}

	/** Gives the name in {@code [scheme://]name[:port]}. */
	public static String hostName(String written) {
		String name = written.replaceFirst("^\\w+://", "").replaceFirst(":\\d+$", "");
		Assert.isTrue(name.matches("[\\w*?.-]+|\\[[\\p{XDigit}:.]+]"),
				() -> "'" + written + "' is no host name. Write it in ASCII, with no path.");
		return StringUtils.trimTrailingCharacter(name, '.').toLowerCase(Locale.ROOT);
	}

}
