package example.api;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.springframework.http.HttpStatus;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
class NotesController {

  record Caller(String name, List<String> authorities) {}

  record Note(String text, Caller author) {}

  private final List<Note> notes = new CopyOnWriteArrayList<>();

  @GetMapping("/me")
  Caller me(Authentication caller) {
    var authorities = AuthorityUtils.authorityListToSet(caller.getAuthorities());
    return new Caller(caller.getName(), authorities.stream().sorted().toList());
  }

  @GetMapping("/notes")
  List<Note> list() {
    return notes;
  }

  @PostMapping("/notes")
  @ResponseStatus(HttpStatus.CREATED)
  Note add(@RequestBody String text, Authentication caller) {
    var note = new Note(text, me(caller));
    notes.add(note);
    return note;
  }
}
