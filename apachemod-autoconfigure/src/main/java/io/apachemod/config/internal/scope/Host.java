package io.apachemod.config.internal.scope;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.Config;
import io.apachemod.config.internal.files.DirectoryWalk;

/** The main server or a virtual host, with all that it inherits. */
public final class Host {

	private static final Function<Config, Boolean> BLOCKS = Host::anyLayerBlocks;

	final List<HostAddress> addresses;

	public final MergedConfig config;

	public final Map<Integer, SectionIndex> directoriesByDepth;

	public final SectionIndex directoryPatterns;

	public final DirectoryOverrides htaccess;

	private final List<String> names;

	private final SectionIndex locations;

	private final List<Section> proxies;

	private final List<Section> sections;

	private final boolean blocks;

	private final boolean https;

	private final @Nullable String serverName;

	private final int port;

	public Host(HostDraft main, HostDraft own, DirectoryOverrides htaccess) {
		List<HostDraft> drafts = (own == main) ? List.of(main) : List.of(main, own);
		List<Section> directories = drafts.stream().flatMap((draft) -> draft.directories.stream()).toList();
		List<Section> locations = drafts.stream().flatMap((draft) -> draft.locations.stream()).toList();
		this.names = Stream.concat(Stream.ofNullable((own.name != null) ? own.name : main.name), own.aliases.stream())
			.toList();
		this.addresses = List.copyOf(own.addresses);
		this.config = new MergedConfig(drafts.stream().map((draft) -> draft.section).toList());
		this.locations = new SectionIndex(locations);
		this.directoriesByDepth = directories.stream()
			.collect(Collectors.groupingBy((section) -> section.depth,
					Collectors.collectingAndThen(Collectors.toList(), SectionIndex::new)));
		this.directoryPatterns = this.directoriesByDepth.getOrDefault(-1, new SectionIndex(List.of()));
		this.proxies = drafts.stream().flatMap((draft) -> draft.proxies.stream()).toList();
		this.sections = Stream.of(this.config.layers(), directories, this.proxies, locations)
			.flatMap(List::stream)
			.flatMap(Host::withNested)
			.toList();
		this.htaccess = htaccess;
		this.https = (own.name != null) ? own.https : main.https;
		this.serverName = (own.name != null) ? own.name : main.name;
		this.port = (own.name != null) ? own.port : main.port;
		this.blocks = anyLayerBlocks(this.config)
				|| Stream.concat(locations.stream(), this.proxies.stream()).anyMatch(Host::blocks);
	}

	private static Stream<Section> withNested(Section section) {
		return Stream.concat(Stream.of(section),
				Stream.concat(section.files.stream(), section.branches.stream().flatMap(List::stream))
					.flatMap(Host::withNested));
	}

	private static boolean anyLayerBlocks(Config config) {
		return ((MergedConfig) config).layers().stream().anyMatch(Host::blocks);
	}

	private static boolean blocks(Section section) {
		return (section.condition != null && section.condition.blocks())
				|| Stream.concat(section.files.stream(), section.branches.stream().flatMap(List::stream))
					.anyMatch(Host::blocks);
	}

	/** Returns the server name and then the aliases. */
	public List<String> names() {
		return this.names;
	}

	public @Nullable String serverName() {
		return this.serverName;
	}

	/** Returns the port of ServerName, or zero. */
	public int port() {
		return this.port;
	}

	/** Tells whether URLs on this host are https, however the request came. */
	public boolean isHttps() {
		return this.https;
	}

	public Config config() {
		return this.config;
	}

	/** Returns the host's own settings, and then its sections, nested ones too. */
	public List<Config.Layer> sections() {
		return List.copyOf(this.sections);
	}

	public boolean hasSections() {
		return this.sections.size() > this.config.layers().size();
	}

	public boolean hasProxies() {
		return !this.proxies.isEmpty();
	}

	/** Returns the settings of a path by the locations alone. */
	public Config byLocations(String path) {
		return this.locations.applyPrefixes(this.config, path, (name, value) -> {
		});
	}

	public boolean hasSameLocations(String path, String other) {
		return byLocations(path).layers().equals(byLocations(other).layers());
	}

	/** Tells whether a condition that {@link #configFor} may test looks at files. */
	public boolean blocks(@Nullable Config walked) {
		return this.blocks || (walked != null && walked.derive(BLOCKS));
	}

	/**
	 * Merges the sections for files, upstreams, locations and conditions, in that order.
	 * @param walked what a {@link DirectoryWalk} has merged, if one has run
	 * @param fileName the name that the walk ended at; where that is no file, the path's
	 * last segment counts too
	 * @param upstream the ways to read the URL that the request is passed to, if any
	 */
	public Config configFor(@Nullable Config walked, @Nullable String fileName, boolean isFile, String path,
			List<String> upstream, Object request, BiConsumer<String, String> captures) {
		MergedConfig start = (walked != null) ? (MergedConfig) walked : this.config;
		MergedConfig config = start;
		for (Section files : start.files) {
			if (fileName != null && (SectionIndex.matches(files, fileName, captures)
					|| (!isFile && SectionIndex.matches(files, path.substring(path.lastIndexOf('/') + 1), captures)))) {
				config = config.with(files);
			}
		}
		for (Section proxy : this.proxies) {
			if (upstream.stream()
				.anyMatch((url) -> (proxy.literal != null) ? url.startsWith(proxy.literal)
						: SectionIndex.matches(proxy, url, captures))) {
				config = config.with(proxy);
			}
		}
		config = this.locations.applyPrefixes(config, path, captures);
		return config.branches.isEmpty() ? config : applyBranches(config, config.branches, request);
	}

	private static MergedConfig applyBranches(MergedConfig outer, List<List<Section>> chains, Object request) {
		MergedConfig config = outer;
		List<List<Section>> nested = new ArrayList<>(0);
		for (List<Section> chain : chains) {
			for (Section branch : chain) {
				if (branch.condition == null || branch.condition.test().test(request)) {
					config = config.with(branch);
					nested.addAll(branch.branches);
					break;
				}
			}
		}
		return nested.isEmpty() ? config : applyBranches(config, nested, request);
	}

}
