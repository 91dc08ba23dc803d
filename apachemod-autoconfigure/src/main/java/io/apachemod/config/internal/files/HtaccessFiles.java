package io.apachemod.config.internal.files;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import io.apachemod.config.Config;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Option;
import io.apachemod.config.Scope;
import io.apachemod.config.SetChange;
import io.apachemod.config.internal.conf.ConfReader;
import io.apachemod.config.internal.conf.Preprocessor;
import io.apachemod.config.internal.directives.Declarations;
import io.apachemod.config.internal.directives.DirectiveContext;
import io.apachemod.config.internal.directives.HtaccessSettings;
import io.apachemod.config.internal.directives.HtaccessSettings.AllowedOverrides;
import io.apachemod.config.internal.directives.Mistakes;
import io.apachemod.config.internal.scope.DirectoryOverrides;
import io.apachemod.config.internal.scope.HostDraft;
import io.apachemod.config.internal.scope.MergedConfig;
import io.apachemod.config.internal.scope.Section;
import io.apachemod.config.internal.scope.UnusedParts;
import io.apachemod.config.internal.text.PathText;

/** Reads .htaccess files, and keeps each until it changes. */
public final class HtaccessFiles implements DirectoryOverrides {

	private static final Log logger = LogFactory.getLog(HtaccessFiles.class);

	private static final int MOST_KEPT = 10_000;

	private final Cache<Key, Parsed> files = Caffeine.newBuilder()
		.maximumSize(MOST_KEPT)
		.executor(Runnable::run)
		.build();

	private final Declarations declarations;

	private final Preprocessor preprocessor;

	public HtaccessFiles(Declarations declarations, Preprocessor preprocessor) {
		this.declarations = declarations;
		this.preprocessor = preprocessor;
	}

	@Override
	public MergedConfig apply(MergedConfig config, Path directory) throws IOException {
		List<AllowedOverrides> lines = config.get(HtaccessSettings.ALLOW_OVERRIDE);
		AllowedOverrides allowed = lines.isEmpty() ? new AllowedOverrides(Set.of(), Set.of())
				: lines.get(lines.size() - 1);
		for (String name : allowed.classes().isEmpty() ? List.<String>of() : config.get(HtaccessSettings.FILE_NAMES)) {
			Path file = directory.resolve(name);
			if (!Files.notExists(file)) {
				BasicFileAttributes now = Files.readAttributes(file, BasicFileAttributes.class);
				if (!now.isRegularFile() || !Files.isReadable(file)) {
					throw new AccessDeniedException(file.toString(), null, "its rules cannot be read");
				}
				return config.with(parsed(new Key(file, allowed),
						Arrays.asList(now.lastModifiedTime(), now.size(), now.fileKey()), config)
					.section()
					.get());
			}
		}
		return config;
	}

	private Parsed parsed(Key key, List<?> version, Config outer) {
		Parsed kept = this.files.getIfPresent(key);
		if (kept == null || !kept.version().equals(version)) {
			kept = new Parsed(version, read(key, outer));
			this.files.put(key, kept);
		}
		return kept;
	}

	private Supplier<Section> read(Key key, Config outer) {
		List<Consumer<Config>> checks = new ArrayList<>();
		Section section = new Section(Scope.DIRECTORY,
				PathText.ofDirectory(Objects.requireNonNull(key.file().getParent())));
		section.place = key.file().toString();
		UnusedParts skipped = new UnusedParts();
		Mistakes mistakes = new Mistakes();
		try {
			new ConfReader(this.declarations)
				.read(this.preprocessor.readHtaccess(key.file(), skipped, mistakes),
						DirectiveContext.top(new DirectiveContext.Source(false, this.preprocessor.serverRoot(),
								key.allowed().classes(), skipped, checks, mistakes), section),
						new HostDraft(Scope.SERVER));
			checks.forEach((check) -> mistakes.attempt(() -> check.accept(outer)));
			mistakes.throwIfAny();
			List<SetChange<Option>> options = Objects.requireNonNullElse(section.own(Option.SETTING), List.of());
			if (!options.stream().allMatch((change) -> key.allowed().options().containsAll(change.added()))) {
				throw new InvalidConfigurationException("Options (" + key.file() + ")",
						"AllowOverride lets it turn on only " + key.allowed().options() + ".", null);
			}
		}
		catch (InvalidConfigurationException ex) {
			return () -> {
				throw ex;
			};
		}
		if (!skipped.names().isEmpty()) {
			logger.warn("These parts of " + key.file() + " have no effect in apachemod: "
					+ String.join(", ", skipped.names()));
		}
		return () -> section;
	}

	private record Key(Path file, AllowedOverrides allowed) {
	}

	private record Parsed(List<?> version, Supplier<Section> section) {
	}

}
