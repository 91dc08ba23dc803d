package io.apachemod.engine.internal.record;

import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpMethod;

import io.apachemod.config.Config;
import io.apachemod.config.internal.files.DirectoryWalk;
import io.apachemod.config.internal.files.OpenedFile;
import io.apachemod.engine.internal.transport.RequestHead;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.PathSpelling;

/** What the phases have made of a request. An internal redirect begins a new one. */
public final class UrlMapping {

	final Table notes = new Table();

	final Table env = new Table();

	final Table fileHeaders = new Table();

	/** The variables that check_user_id set when it last ran. */
	Map<String, List<String>> loginVariables = Map.of();

	HttpMethod method;

	UrlPath path;

	@Nullable String query;

	/** The path that the file was found by, where that is not the request's own. */
	@Nullable UrlPath rewritten;

	/** The client's spelling, where that is not the normal form. */
	@Nullable UnnormalisedPath sent;

	/** Whether a handler hook is running that may not yet send content. */
	boolean onTrial;

	Config config;

	/** Which hooks have nothing to do under {@link #idleUnder}. */
	boolean[] idleHooks = {};

	@Nullable Config idleUnder;

	/** The merged directory sections. */
	@Nullable Config walked;

	/** Whether the path or the method has changed since the sections were matched. */
	boolean moved;

	@Nullable Path filename;

	@Nullable BasicFileAttributes fileInfo;

	/** Counts only while it is the file that {@link #fileInfo} describes. */
	@Nullable OpenedFile opened;

	/** The same, once a handler has asked for it. */
	@Nullable OpenedFile served;

	String pathInfo = "";

	@Nullable String handler;

	@Nullable String redirect;

	boolean authenticationRequired;

	/** The status at the end, of a mapping that a redirect has left behind. */
	int status;

	UrlMapping(HttpMethod method, UrlPath path, @Nullable String query, Config config) {
		this.method = method;
		this.path = path;
		this.query = query;
		this.config = config;
	}

	/** Begins with a path that is not yet in its normal form. */
	UrlMapping(RequestHead head, Config config) {
		this(head.method(), new UrlPath(head.rawPath(), head.rawPath()), head.query(), config);
	}

	/** Begins a mapping for a URL, which may be relative to this one's. */
	UrlMapping resolve(String uri, HttpMethod method, Config config) {
		int mark = uri.indexOf('?');
		String target = UrlPath.encodeLeniently((mark < 0) ? uri : uri.substring(0, mark));
		String base = target.startsWith("/") ? ""
				: "/" + this.path.raw().substring(0, this.path.raw().lastIndexOf('/') + 1);
		return new UrlMapping(method, UrlPath.parse(base + target, config.get(PathSpelling.MERGE_SLASHES)),
				(mark < 0) ? null : UrlPath.encodeLeniently(uri.substring(mark + 1)), config);
	}

	UrlPath applicationPath() {
		return (this.rewritten != null) ? this.rewritten : this.path;
	}

	/** Returns the path that the web filters get, still encoded. */
	String pathForFilters() {
		return (this.sent != null) ? this.sent.forApplication(applicationPath()) : applicationPath().raw();
	}

	void found(DirectoryWalk walk) {
		walk.captures().forEach(this.env::set);
		this.walked = walk.config();
		this.filename = walk.file();
		this.fileInfo = walk.attributes();
		this.pathInfo = walk.pathInfo();
	}

	void forgetFile() {
		this.rewritten = null;
		this.walked = null;
		this.filename = null;
		this.fileInfo = null;
		this.pathInfo = "";
		this.fileHeaders.clear();
	}

}
