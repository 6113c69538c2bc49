"""A class table over Java texts, each named by its keyword."""

from aliascope.frontend.lowering import lower_member
from aliascope.frontend.symbols.table import ClassTable
from aliascope.frontend.syntax import parse
from aliascope.library.jdk import jdk_index


class Project:
    def __init__(self, **texts):
        self.table = ClassTable([jdk_index()])
        self.files = {}
        for key, text in texts.items():
            self.edit(key, text)

    def edit(self, key, text):
        """Returns the changed names. No text removes the file."""
        previous = self.files.pop(key, None)
        if text is None:
            return self.table.set_file(key, None)
        self.files[key] = parse(text, previous, key)
        return self.table.set_file(key, self.files[key].declarations)

    def method(self, owner, name):
        return self.table.declared_methods(owner, name)[0]

    def lowered(self):
        """By file and member key."""
        return {
            (key, member.key): lower_member(file, member, self.table)
            for key, file in self.files.items()
            for member in file.members.values()
            if self.table.file_of(member.owner) == key
        }
