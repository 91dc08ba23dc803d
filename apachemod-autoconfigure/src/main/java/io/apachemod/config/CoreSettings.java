package io.apachemod.config;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

import org.springframework.util.Assert;
import org.springframework.util.unit.DataSize;

/**
 * The engine's settings that modules may want to read.
 */
public final class CoreSettings {

	/** Whether apachemod runs at all. */
	public static final Setting<Boolean> ENABLED = Setting.flag("enabled", true)
		.in(Scope.SERVER)
		.help("Whether apachemod runs at all.");

	/** The most bytes in a request body; zero for no limit. */
	public static final Setting<DataSize> LIMIT_REQUEST_BODY = Setting.size("limit-request-body", "1GB", "0", "1024TB")
		.directive("LimitRequestBody")
		.override(OverrideClass.values())
		.help("Most bytes in a request body; 0 for no limit. The default holds only with a config-file or a document-root, and for a body that is decoded or proxied.");

	/** The directory that paths map to, if there is one. */
	public static final Setting<Optional<Path>> DOCUMENT_ROOT = Setting
		.<Optional<Path>>value("document-root", Optional.empty(), CoreSettings::documentRoot)
		.directive("DocumentRoot")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("The directory that paths map to. What names no file there goes to the application.");

	private CoreSettings() {
	}

	private static Optional<Path> documentRoot(Directive line) {
		Path root = line.context().resolve(line.get(0));
		if (!Files.isDirectory(root)) {
			// httpd refuses this at the top level only
			Assert.isTrue(line.context().scope() != Scope.SERVER && !line.context().isProperty(),
					() -> root + " is no directory.");
			line.context().skip("DocumentRoot " + root + " (no such directory)");
		}
		return Optional.of(root);
	}

}
