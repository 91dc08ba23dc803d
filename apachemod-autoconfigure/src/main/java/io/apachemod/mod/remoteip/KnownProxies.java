package io.apachemod.mod.remoteip;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

import io.apachemod.config.Config;
import io.apachemod.config.Setting;
import io.apachemod.expr.IpRange;

/** The proxies of one server. */
record KnownProxies(List<IpRange> trusted, List<IpRange> internal) {

	private static final List<Setting<List<List<IpRange>>>> TRUSTED = List.of(RemoteIpSettings.TRUSTED,
			RemoteIpSettings.TRUSTED_LIST);

	private static final List<Setting<List<List<IpRange>>>> INTERNAL = List.of(RemoteIpSettings.INTERNAL,
			RemoteIpSettings.INTERNAL_LIST);

	/** Returns nothing where no line lists any. An empty file lists nobody. */
	static Optional<KnownProxies> of(Config config) {
		KnownProxies innermost = null;
		for (Config.Layer layer : config.layers()) {
			if (Stream.concat(TRUSTED.stream(), INTERNAL.stream()).anyMatch((list) -> layer.own(list) != null)) {
				innermost = new KnownProxies(ranges(layer, TRUSTED), ranges(layer, INTERNAL));
			}
		}
		return Optional.ofNullable(innermost);
	}

	private static List<IpRange> ranges(Config.Layer layer, List<Setting<List<List<IpRange>>>> settings) {
		return settings.stream()
			.flatMap((setting) -> Stream.ofNullable(layer.own(setting)))
			.flatMap(List::stream)
			.flatMap(List::stream)
			.toList();
	}

	boolean isInternal(String address) {
		return this.internal.stream().anyMatch((range) -> range.contains(address));
	}

	boolean isTrusted(String address) {
		return this.trusted.stream().anyMatch((range) -> range.contains(address));
	}

}
