package io.apachemod.engine.internal.record;

import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Optional;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.config.CoreSettings;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.internal.files.DirectoryWalk;
import io.apachemod.config.internal.files.FileSnapshot;
import io.apachemod.expr.Escapes;
import io.apachemod.hook.Outcome;
import io.apachemod.request.FileNames;
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.ObservationScope;

/** The defaults of translate_name and map_to_storage. */
public final class DocumentRootMapping {

	private static final Log logger = LogFactory.getLog(DocumentRootMapping.class);

	private static final List<String> REVALIDATING = List.of(HttpHeaders.IF_NONE_MATCH, HttpHeaders.IF_MODIFIED_SINCE);

	private DocumentRootMapping() {
	}

	/** Maps the path under the document root, if there is one. */
	public static Outcome translate(Request request) {
		Optional<Path> root = request.server().config().get(CoreSettings.DOCUMENT_ROOT);
		if (root.isEmpty() || request.filename() != null) {
			return Outcome.DECLINED;
		}
		request.filename(FileNames.within(root.get(), request.path()));
		return Outcome.OK;
	}

	/**
	 * Finds the file, and the directory sections and .htaccess files on the way to it.
	 */
	public static Outcome walk(Request request) {
		Path target = request.filename();
		RequestRecord record = (RequestRecord) request;
		return (target == null) ? Outcome.DECLINED : record.lookAtFiles((files) -> walk(record, target, files));
	}

	private static Outcome walk(RequestRecord request, Path target, FileSnapshot files) {
		UrlMapping mapping = request.mapping();
		DirectoryWalk walk = files.walk(request.virtualHost(), target,
				mapping.applicationPath().decoded().endsWith("/"));
		mapping.found(walk);
		Exception refusal = walk.refusal();
		if (refusal instanceof InvalidConfigurationException) {
			ObservationScope.run(request, () -> logger.error("Cannot serve " + request + ": " + refusal.getMessage()));
			return Outcome.status(500);
		}
		if (refusal != null) {
			ObservationScope.run(request, () -> logger
				.warn("Refused " + request + ": " + Escapes.escape(refusal.toString(), Character::isISOControl)));
			return Outcome.status(403);
		}
		BasicFileAttributes found = walk.attributes();
		if (found != null && found.isRegularFile() && wantsBody(request)) {
			mapping.opened = files.open(walk.file(), found, request.pool());
		}
		return Outcome.OK;
	}

	private static boolean wantsBody(Request request) {
		return request.main() == null && request.method().equals(HttpMethod.GET)
				&& !request.headersIn().containsAny(REVALIDATING);
	}

}
